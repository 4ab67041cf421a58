package kalman

import (
	"testing"

	"gonum.org/v1/gonum/mat"
)

func (c Covariance) matrix() *mat.Dense {
	return mat.NewDense(2, 2, []float64{c.Value, c.Cross, c.Cross, c.Rate})
}
func (a *Axis) mean() *mat.Dense { return mat.NewDense(2, 1, []float64{a.Value, a.Rate}) }

func TestDampedPredictAndSmoothEqualTheMatrixForms(t *testing.T) {
	const dt, keep = 0.3, 0.8
	filtered, q := Axis{Value: 3, Rate: -1, Var: Covariance{4, 1, 2}}, Covariance{0.5, 0.1, 0.3}
	next := Axis{Value: 2.7, Rate: 0.2}
	f := mat.NewDense(2, 2, []float64{1, dt, 0, keep})

	var mean, cov, inverse, change, smoothed mat.Dense
	mean.Mul(f, filtered.mean())
	cov.Product(f, filtered.Var.matrix(), f.T())
	cov.Add(&cov, q.matrix())
	predicted := filtered
	if predicted.Predict(dt, keep, q); !mat.EqualApprox(predicted.mean(), &mean, 1e-12) || !mat.EqualApprox(predicted.Var.matrix(), &cov, 1e-12) {
		t.Errorf("predicted %+v", predicted)
	}

	if err := inverse.Inverse(&cov); err != nil {
		t.Fatal(err)
	}
	change.Sub(next.mean(), &mean)
	smoothed.Product(filtered.Var.matrix(), f.T(), &inverse, &change)
	smoothed.Add(&smoothed, filtered.mean())
	if filtered.Smooth(dt, keep, &predicted, &next); !mat.EqualApprox(filtered.mean(), &smoothed, 1e-12) {
		t.Errorf("smoothed %+v, want %v", filtered, smoothed.RawMatrix().Data)
	}
}

// matrixAxis is the same filter in gonum's matrices, with its working memory kept.
type matrixAxis struct {
	f, q, mean, cov          *mat.Dense
	moved, half, gain, fewer mat.Dense
}

func newMatrixAxis(a Axis, keep float64, q Covariance) *matrixAxis {
	return &matrixAxis{f: mat.NewDense(2, 2, []float64{1, 1, 0, keep}), q: q.matrix(), mean: a.mean(), cov: a.Var.matrix()}
}

func (m *matrixAxis) predictAndUpdate(z, r float64) {
	m.moved.Mul(m.f, m.mean)
	m.half.Mul(m.f, m.cov)
	m.cov.Mul(&m.half, m.f.T())
	m.cov.Add(m.cov, m.q)
	column := m.cov.ColView(0)
	m.gain.Scale(1/(m.cov.At(0, 0)+r), column)
	m.fewer.Mul(&m.gain, column.T())
	m.cov.Sub(m.cov, &m.fewer)
	m.mean.Scale(z-m.moved.At(0, 0), &m.gain)
	m.mean.Add(m.mean, &m.moved)
}

func TestFilterEqualsTheMatrixForm(t *testing.T) {
	a, q := Axis{Value: 3, Rate: -1, Var: Covariance{4, 1, 2}}, Covariance{0.5, 0.1, 0.3}
	m := newMatrixAxis(a, 0.9, q)
	for _, z := range []float64{1, 4, -2} {
		a.Predict(1, 0.9, q)
		a.Update(z, 1.5)
		if m.predictAndUpdate(z, 1.5); !mat.EqualApprox(a.mean(), m.mean, 1e-12) || !mat.EqualApprox(a.Var.matrix(), m.cov, 1e-12) {
			t.Fatalf("after %g: got %+v", z, a)
		}
	}
}

func TestSmoothLeavesACertainStateAlone(t *testing.T) {
	a := Axis{Value: 3}
	if a.Smooth(1, 1, &Axis{Value: 3}, &Axis{Value: 5}); a != (Axis{Value: 3}) {
		t.Errorf("got %+v", a)
	}
}

func BenchmarkAxis(b *testing.B) {
	q := Covariance{0.5, 0.1, 0.3}
	b.Run("own", func(b *testing.B) {
		var a Axis
		for i := 0; b.Loop(); i++ {
			a.Predict(1, 0.9, q)
			a.Update(float64(i%7), 1.5)
		}
	})
	b.Run("library", func(b *testing.B) {
		m := newMatrixAxis(Axis{}, 0.9, q)
		for i := 0; b.Loop(); i++ {
			m.predictAndUpdate(float64(i%7), 1.5)
		}
	})
}
