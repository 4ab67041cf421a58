package classes

import (
	"cmp"
	"maps"
)

// Rename returns a file's names of classes after --class-map.
func (c Choice) Rename(own Names) Names {
	names := NewNames(nil, own)
	if c.classMap.coco {
		names = cocoByNumber()
	}
	for class, name := range names {
		names[class] = cmp.Or(c.classMap.words[fold(name)], name)
	}
	maps.Copy(names, c.classMap.numbers)
	return names
}
