package kalman

import (
	"testing"

	"gonum.org/v1/gonum/mat"
)

func (c Covariance) matrix() *mat.Dense {
	return mat.NewDense(2, 2, []float64{c.Value, c.Cross, c.Cross, c.Rate})
}
func (a *Axis) mean() *mat.Dense { return mat.NewDense(2, 1, []float64{a.Value, a.Rate}) }

// The tracker's exact recursion covers Update, and Predict without damping.
func TestDampedPredictAndSmoothEqualTheMatrixForms(t *testing.T) {
	const keep = 0.8
	filtered, q := Axis{Value: 3, Rate: -1, Var: Covariance{4, 1, 2}}, Covariance{0.5, 0.1, 0.3}
	next := Axis{Value: 2.7, Rate: 0.2}
	f := mat.NewDense(2, 2, []float64{1, 1, 0, keep})

	var mean, cov, inverse, change, smoothed mat.Dense
	mean.Mul(f, filtered.mean())
	cov.Product(f, filtered.Var.matrix(), f.T())
	cov.Add(&cov, q.matrix())
	predicted := filtered
	if predicted.Predict(keep, q); !mat.EqualApprox(predicted.mean(), &mean, 1e-12) || !mat.EqualApprox(predicted.Var.matrix(), &cov, 1e-12) {
		t.Errorf("predicted %+v", predicted)
	}

	if err := inverse.Inverse(&cov); err != nil {
		t.Fatal(err)
	}
	change.Sub(next.mean(), &mean)
	smoothed.Product(filtered.Var.matrix(), f.T(), &inverse, &change)
	smoothed.Add(&smoothed, filtered.mean())
	if filtered.Smooth(keep, &predicted, &next); !mat.EqualApprox(filtered.mean(), &smoothed, 1e-12) {
		t.Errorf("smoothed %+v, want %v", filtered, smoothed.RawMatrix().Data)
	}
}
