package tracker

import (
	"math"

	"github.com/rfstrack/rfstrack/internal/geom"
)

var (
	appSlope        = 8.0
	appMid          = 0.5
	appLow, appHigh = 4.0, 5.0
	appTrust        = 1.0
	appUpd          = 2.0
	appOverlap      = 0.0
)

type mean struct{ value, count float64 }

func (m *mean) add(x, memory float64) {
	m.count = min(m.count+1, memory)
	m.value += (x - m.value) / m.count
}

type calibratedAppearance struct {
	config          *config
	strangers, same mean
}

func newCalibratedAppearance(c *config) *calibratedAppearance {
	return &calibratedAppearance{config: c}
}

func (a *calibratedAppearance) prepare(measurements []measurement) {
	var previous *measurement
	for j := range measurements {
		if m := &measurements[j]; m.look != nil && m.confidence > 0.5 {
			if previous != nil && geom.IoU(previous.box, m.box) < 0.1 {
				a.strangers.add(cosine(previous.look, m.look), 2000)
			}
			previous = m
		}
	}
}

func (a *calibratedAppearance) evidence(look, seen *embedding) float64 {
	gap := a.same.value - a.strangers.value
	if a.same.count == 0 || a.strangers.count == 0 || gap <= 0.01 {
		return 0
	}
	return appSlope * ((cosine(look, seen)-a.strangers.value)/gap - appMid)
}

func (a *calibratedAppearance) likelihood(look *embedding, m *measurement) (factor float64, alike bool) {
	if look == nil || m.look == nil {
		return 1, false
	}
	return math.Exp(clamp(a.evidence(look, m.look), -appLow, appHigh) * math.Pow(m.confidence, appTrust)), false
}

func (a *calibratedAppearance) ceiling(look *embedding) float64 {
	if look == nil {
		return 1
	}
	return math.Exp(appHigh)
}

func (a *calibratedAppearance) updateWeight(look *embedding, m *measurement) float64 {
	if look == nil {
		return 1
	}
	return max(a.config.appearance.update, 1/float64(look.samples+1)) * math.Pow(m.confidence, appUpd) * math.Pow(1-m.overlap, appOverlap)
}

func (a *calibratedAppearance) learnMatch(look *embedding, m *measurement) {
	if look != nil && m.look != nil && m.confidence > 0.5 {
		a.same.add(cosine(look, m.look), 2000)
	}
}
