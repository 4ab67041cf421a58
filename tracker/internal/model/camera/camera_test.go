package camera

import (
	"testing"

	"github.com/rfstrack/rfstrack/tracker/internal/rfs"
)

func TestGivenMotionComesFirst(t *testing.T) {
	model, given := Given{Otherwise: Fixed{}}, rfs.Affine{2, 0, 3, 0, 2, 4}
	if with, without := model.Motion(Input{Given: &given}), model.Motion(Input{}); with != given || without != rfs.Identity() {
		t.Errorf("got %v with a motion, and %v without", with, without)
	}
}
