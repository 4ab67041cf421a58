package spool

import "encoding/json"

// List is a spool of numbered items. It takes 8 bytes of memory for each. The zero value is empty.
type List struct {
	spool Spool
	ends  []int64
}

// Append adds an item.
func (l *List) Append(item []byte) error {
	_, err := l.spool.Write(item)
	l.ends = append(l.ends, l.spool.Size())
	return err
}

// Len is the number of items.
func (l *List) Len() int { return len(l.ends) }

// Item returns a copy of the item with an index.
func (l *List) Item(index int) ([]byte, error) {
	start := int64(0)
	if index > 0 {
		start = l.ends[index-1]
	}
	item := make([]byte, l.ends[index]-start)
	if n, err := l.spool.ReadAt(item, start); n < len(item) {
		return nil, err
	}
	return item, nil
}

// Close empties the list, and removes its file.
func (l *List) Close() error {
	l.ends = nil
	return l.spool.Close()
}

// AppendJSON adds a value as an item.
func (l *List) AppendJSON(value any) error {
	item, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return l.Append(item)
}

// ItemJSON decodes an item into value.
func (l *List) ItemJSON(index int, value any) error {
	item, err := l.Item(index)
	if err != nil {
		return err
	}
	return json.Unmarshal(item, value)
}
