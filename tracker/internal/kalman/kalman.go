// Package kalman is the Kalman filter of one coordinate and its rate.
//
// The tracker's transition, noise and observation matrices all separate by
// axis, so four of these equal its eight-dimensional filter.
package kalman

// Covariance is a symmetric 2×2 matrix over a value and its rate.
type Covariance struct {
	Value, Cross, Rate float64
}

// Axis is a Gaussian over a value and its rate of change.
type Axis struct {
	Value, Rate float64
	Var         Covariance
}

// Predict advances a by the time dt with F = [1 dt; 0 keep] and process noise q.
// A keep of 1 is the constant-velocity model.
func (a *Axis) Predict(dt, keep float64, q Covariance) {
	a.Value += a.Rate * dt
	a.Rate *= keep
	a.Var = Covariance{
		Value: a.Var.Value + 2*a.Var.Cross*dt + a.Var.Rate*dt*dt + q.Value,
		Cross: keep*(a.Var.Cross+a.Var.Rate*dt) + q.Cross,
		Rate:  keep*keep*a.Var.Rate + q.Rate,
	}
}

// Update conditions a on a measurement z of its value, with variance r > 0.
func (a *Axis) Update(z, r float64) {
	precision := 1 / (a.Var.Value + r)
	valueGain, rateGain := a.Var.Value*precision, a.Var.Cross*precision
	innovation := z - a.Value
	a.Value += valueGain * innovation
	a.Rate += rateGain * innovation
	a.Var = Covariance{
		Value: valueGain * r,
		Cross: rateGain * r,
		Rate:  max(0, a.Var.Rate-rateGain*a.Var.Cross),
	}
}

// Smooth is the Rauch–Tung–Striebel step for the means. a is the filtered state,
// predicted is a after Predict(dt, keep, q), and next is the smoothed state one step later.
func (a *Axis) Smooth(dt, keep float64, predicted, next *Axis) {
	p := predicted.Var
	determinant := p.Value*p.Rate - p.Cross*p.Cross
	if determinant <= 0 {
		return
	}
	dValue, dRate := next.Value-predicted.Value, next.Rate-predicted.Rate
	x := (p.Rate*dValue - p.Cross*dRate) / determinant
	y := (p.Value*dRate - p.Cross*dValue) / determinant
	y = dt*x + keep*y
	a.Value += a.Var.Value*x + a.Var.Cross*y
	a.Rate += a.Var.Cross*x + a.Var.Rate*y
}
