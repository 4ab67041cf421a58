package dataset

import (
	"archive/zip"
	"bytes"
	"fmt"
	"runtime/metrics"
	"strings"
	"testing"

	"github.com/rfstrack/rfstrack/dataset/internal/input"
	"github.com/rfstrack/rfstrack/dataset/internal/npy"
)

// allocated returns the bytes that the process has allocated so far.
func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// zipClaiming returns a zip whose one member claims to expand to the given size.
func zipClaiming(name string, size uint64) string {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	must(must(archive.CreateRaw(&zip.FileHeader{Name: name, Method: zip.Deflate, CompressedSize64: 1000, UncompressedSize64: size})).Write(make([]byte, 1000)))
	must(0, archive.Close())
	return data.String()
}

func TestLimitsRefuseBeforeAllocating(t *testing.T) {
	array := func(shape string) string { return npyFile(1, npyDictionary("<f4", false, shape), make([]byte, 280)) }
	crowd := strings.Repeat("7,-1,5,5,9,9,1\n", 30*input.MaxBoxesInFrame)
	cases := map[string]files{
		"claims 4000000000 rows":          {"det.npy": array("4000000000, 522")},
		"claims 9223372036854775807 rows": {"det.npy": array("9223372036854775807, 522")},
		"impossible shape":                {"det.npy": array("99999999999999999999, -1")},
		"4000000000 values in a row":      {"det.npy": array("1, 4000000000")},
		"claims 4294967295 bytes":         {"det.npy": npy.Magic + "\x02\x00\xff\xff\xff\xff{"},
		"4097 values in a row":            {"det/det.txt": goodRow, "det/emb.npy": asNpy(make([]float64, 4097))},
		"5000 values in a row":            {"det/det.txt": goodRow, "det/emb.txt": strings.Repeat("0 ", 5000)},
		"4200 values in a row":            {"det.txt": strings.Repeat("1 ", 4200)},
		"limit of 1 MB":                   {"det.txt": strings.Repeat("1", 3*input.MaxLineBytes)},
		"line 10001: frame 7 has more":    {"det.txt": crowd},
		"frame 1700000000 is past":        {"det.txt": "1700000000,-1,5,5,9,9,1\n" + crowd},
		"frame 10000001 is past":          {"det.npy": asNpy([]float64{input.MaxFrames + 1, -1, 5, 5, 9, 9, 1})},
		"not by time stamp":               {"det.npz": files{"1700000000_det.npy": emptyArray}.zip()},
		"10001 rows":                      {"det.npz": files{"0_det.npy": npyFile(1, npyDictionary("<f4", false, "10001, 5"), make([]byte, 200020))}.zip()},
		"det.npz: the archive expands":    {"det.npz": zipClaiming("0_det.npy", 1<<33)},
		`seqLength is "10000001"`:         {"det.txt": goodRow, "seqinfo.ini": fmt.Sprint("seqLength=", input.MaxFrames+1)},
		"the index 1700000000":            {"det.txt": goodRow, "gmc.txt": "1700000000 1 0 0 0 1 0\n"},
	}
	for message, tree := range cases {
		search := Search{Dataset: tree.at(".")}
		before := allocated()
		_, err := streamSearch(search, Options{})
		wantBadInput(t, err, message)
		if taken := allocated() - before; taken > 48<<20 {
			t.Errorf("%s: took %d MB", message, taken>>20)
		}
	}

	_, err := Find(Search{Dataset: files{"bomb.zip": zipClaiming("gt/gt.txt", 1<<30)}.at("bomb.zip")})
	wantBadInput(t, err, "bomb.zip", "50 times its size")
	_, err = scene.with(files{"results.txt": crowd}).score(Options{})
	wantBadInput(t, err, "line 10001", "10000 boxes in one frame")
}

func TestInputAtTheLimitsIsRead(t *testing.T) {
	tree := files{"det/det.txt": strings.Repeat("1,-1,5,5,9,9,1\n", input.MaxBoxesInFrame)}
	if got := must(tree.stream(Options{})); got.boxes() != input.MaxBoxesInFrame {
		t.Errorf("got %d boxes", got.boxes())
	}
	if got := must(files{"det.npy": asNpy(sampleRows(1, input.MaxEmbeddingSize)...)}.stream(Options{})); len(got.frames[0].Detections[0].Embedding) != input.MaxEmbeddingSize {
		t.Error("the largest embedding was not read")
	}
	r := must(Open(files{"det.txt": fmt.Sprint(input.MaxFrames, ",-1,5,5,9,9,1")}.fs(), Sequence{Detections: File{Path: "det.txt"}}, Options{}))
	defer r.Close()
	if r.Frames != input.MaxFrames {
		t.Errorf("got %d frames", r.Frames)
	}
}
