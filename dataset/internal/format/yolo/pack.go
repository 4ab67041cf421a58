package yolo

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/rfstrack/rfstrack/dataset/internal/format"
	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/internal/buffer"
)

// A pack has this header, and then for each file a line of its size and quoted name, and its bytes. A tar would add a kilobyte to each.
const packHeader = "rfstrack pack of Ultralytics labels, format 1\n"

// Pack writes the files of the video that in.Pattern names as one. The same files always give the same bytes.
func Pack(w io.Writer, in *format.Input) error {
	out := bufio.NewWriter(w)
	_, _ = out.WriteString(packHeader) // the writer keeps its error
	err := walkFolder(in, func(name string, content []byte) error {
		fmt.Fprintf(out, "%d %q\n", len(content), name)
		_, err := out.Write(content)
		return err
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

func walkPack(in *format.Input, visit func(name string, content []byte) error) error {
	const damaged = "the packed labels are damaged or cut off; upload the folder again"
	pack := bufio.NewReaderSize(in.Source.Reader(), 64<<10)
	_, err := pack.Discard(len(packHeader))
	var content []byte
	for err == nil {
		var line []byte
		if line, err = pack.ReadSlice('\n'); err != nil {
			if err == io.EOF && len(line) == 0 {
				return nil
			}
			break
		}
		digits, quoted, _ := strings.Cut(string(line[:len(line)-1]), " ")
		size, badSize := strconv.Atoi(digits)
		name, badName := strconv.Unquote(quoted)
		if badSize != nil || badName != nil || size < 0 || size > maxFileBytes {
			return input.Errorf(in.Name, "", damaged)
		}
		content = buffer.Resized(content, size)
		if _, err = io.ReadFull(pack, content); err == nil {
			if err := visit(name, content); err != nil {
				return err
			}
		}
	}
	return input.Blame(err, in.Name, "", damaged)
}
