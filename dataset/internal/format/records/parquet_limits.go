package records

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	pq "github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
)

// The library takes memory for whatever size a file claims, so the claims are checked before it sees them.
const (
	maxFooterBytes = 16 << 20
	maxFooterItems = 500_000
	maxNesting     = 32
	maxPageBytes   = 128 << 20
	maxPageValues  = 16 << 20
)

func checkFooter(s *input.Source) error {
	var end [8]byte
	if s.Size < int64(len(parquetMagic)+len(end)) {
		return io.ErrUnexpectedEOF
	}
	if _, err := s.ReadAt(end[:], s.Size-int64(len(end))); err != nil {
		return err
	}
	size := int64(binary.LittleEndian.Uint32(end[:]))
	switch {
	case string(end[4:]) != parquetMagic || size > s.Size-int64(len(end)):
		return errors.New("it has no footer")
	case size > maxFooterBytes:
		return input.Errorf(s.Name, "", "the footer is past the limit of %d MB; save the file with larger row groups", maxFooterBytes>>20)
	}
	var footer pq.FileMetaData
	if _, err := decodeThrift(s, s.Size-int64(len(end))-size, size, &footer); err != nil {
		return err
	}
	if len(footer.Schema) > 4*maxColumns {
		return input.Errorf(s.Name, "", "the table is past the limit of %d columns", maxColumns)
	}
	var open []int32 // the children that each enclosing group still expects
	for _, element := range footer.Schema {
		for len(open) > 0 && open[len(open)-1] == 0 {
			open = open[:len(open)-1]
		}
		if len(open) > 0 {
			open[len(open)-1]--
		}
		children := element.NumChildren.V
		if children < 0 || int(children) > len(footer.Schema) {
			return errors.New("a group has more columns than the file")
		}
		if open = append(open, children); len(open) > maxNesting {
			return input.Errorf(s.Name, "", "the columns are nested deeper than the limit of %d levels", maxNesting)
		}
	}
	return nil
}

// checkPages goes through the headers of a column's pages.
func checkPages(s *input.Source, chunk *pq.ColumnMetaData) error {
	at := chunk.DataPageOffset
	if chunk.DictionaryPageOffset != 0 {
		at = chunk.DictionaryPageOffset
	}
	end := at + chunk.TotalCompressedSize
	if at < 0 || end < at || end > s.Size {
		return errors.New("a column lies outside the file")
	}
	for at < end {
		var page pq.PageHeader
		size, err := decodeThrift(s, at, min(end-at, maxFooterBytes), &page)
		if err != nil {
			return err
		}
		if at += size + int64(page.CompressedPageSize); page.CompressedPageSize < 0 || at > end {
			return errors.New("a page lies outside its column")
		}
		values := max(page.DataPageHeader.V.NumValues, page.DataPageHeaderV2.V.NumValues, page.DictionaryPageHeader.V.NumValues)
		if max(page.CompressedPageSize, page.UncompressedPageSize) > maxPageBytes || values > maxPageValues {
			return input.Errorf(s.Name, "", "a page is past the limit of %d MB or %d values; save the file with smaller pages or row groups", maxPageBytes>>20, maxPageValues)
		}
		if err := checkPacking(s, at-int64(page.CompressedPageSize), &page, chunk.Codec); err != nil {
			return err
		}
	}
	return nil
}

// checkPacking finds the damage at which the library would take gigabytes: Snappy states a size of its own, and LZ4 is tried with ever more room.
func checkPacking(s *input.Source, at int64, page *pq.PageHeader, codec pq.CompressionCodec) error {
	packed := int64(page.CompressedPageSize)
	if v2 := &page.DataPageHeaderV2; v2.Valid {
		levels := int64(v2.V.RepetitionLevelsByteLength) + int64(v2.V.DefinitionLevelsByteLength)
		if at, packed = at+levels, packed-levels; v2.V.IsCompressed.Valid && !v2.V.IsCompressed.V {
			return nil
		}
	}
	if packed <= 0 || packed > maxPageBytes || codec != pq.Snappy && codec != pq.Lz4Raw {
		return nil
	}
	if codec == pq.Snappy {
		packed = min(packed, binary.MaxVarintLen32)
	}
	data := make([]byte, packed)
	if _, err := s.ReadAt(data, at); err != nil {
		return err
	}
	if codec == pq.Lz4Raw {
		_, err := lz4.UncompressBlock(data, make([]byte, max(1, page.UncompressedPageSize)))
		return err
	}
	if size, _ := binary.Uvarint(data); size > uint64(max(0, page.UncompressedPageSize)) {
		return errors.New("a page is larger than its header says")
	}
	return nil
}

// decodeThrift reads a structure of at most limit bytes, and returns its size.
func decodeThrift(s *input.Source, at, limit int64, into any) (int64, error) {
	k := skimmer{from: bufio.NewReaderSize(io.NewSectionReader(s, at, limit), 512), items: maxFooterItems}
	if k.skim(thriftStruct, 0); k.err != nil {
		return 0, k.err
	}
	return int64(len(k.seen)), thrift.Unmarshal(new(thrift.CompactProtocol), k.seen, into)
}

// The types of Thrift's compact protocol.
const (
	thriftTrue = iota + 1
	thriftFalse
	thriftByte
	thriftInt16
	thriftInt32
	thriftInt64
	thriftDouble
	thriftBinary
	thriftList
	_
	_
	thriftStruct
)

// skimmer walks a Thrift structure, and so proves that each of its lists and strings is as long as it claims.
type skimmer struct {
	from  *bufio.Reader
	seen  []byte
	items int
	err   error
}

func (k *skimmer) next() byte {
	if k.err != nil {
		return 0
	}
	var b byte
	b, k.err = k.from.ReadByte()
	k.seen = append(k.seen, b)
	return b
}

func (k *skimmer) varint() (value uint64) {
	for shift := 0; ; shift += 7 {
		b := k.next()
		if value |= uint64(b&0x7f) << shift; b < 0x80 {
			return value
		}
	}
}

func (k *skimmer) pass(bytes uint64) {
	for ; bytes > 0 && k.err == nil; bytes-- {
		k.next()
	}
}

func (k *skimmer) skim(kind byte, depth int) {
	switch {
	case k.err != nil:
	case depth > maxNesting || k.items < 0:
		k.err = errors.New("its description is nested too deeply or has too many parts")
	case kind == thriftTrue || kind == thriftFalse || kind == thriftByte:
		k.pass(1)
	case kind == thriftInt16 || kind == thriftInt32 || kind == thriftInt64:
		k.varint()
	case kind == thriftDouble:
		k.pass(8)
	case kind == thriftBinary:
		k.pass(k.varint())
	case kind == thriftList:
		k.skimList(depth)
	case kind == thriftStruct:
		k.items--
		k.skimFields(depth)
	default:
		k.err = errors.New("its description has a value of an unknown type")
	}
}

func (k *skimmer) skimList(depth int) {
	head := k.next()
	length := uint64(head >> 4)
	if length == 15 {
		length = k.varint()
	}
	for ; length > 0 && k.err == nil; length-- {
		k.skim(head&15, depth+1)
	}
}

func (k *skimmer) skimFields(depth int) {
	for head := k.next(); head != 0 && k.err == nil; head = k.next() {
		if head>>4 == 0 {
			k.varint() // the field's number
		}
		if kind := head & 15; kind != thriftTrue && kind != thriftFalse {
			k.skim(kind, depth+1)
		}
	}
}
