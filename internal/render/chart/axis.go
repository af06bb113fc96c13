package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// Axis describes an axis of [Lines].
type Axis struct {
	Label string
	Log   bool
	Whole bool // ticks at integers only

	FromZero bool // a linear axis starts at zero, as suits a count or a time
}

// CanPlot reports whether a value has a place on the axis. The bounds keep ratios and squares finite.
func (a Axis) CanPlot(v float64) bool {
	const largest, smallestOnLog = 1e50, 1e-50
	return math.Abs(v) < largest && (!a.Log || v > smallestOnLog)
}

// fit gives the plot's axis its scale and ticks, with room around the data.
func (a Axis) fit(axis *plot.Axis, lo, hi float64) {
	const (
		rangePerRoom            = 25
		leastRatio              = 1.5        // of the ends of a logarithmic axis
		valuePerRoom, leastRoom = 10, 1e-100 // around a single value
	)
	if a.Log {
		room := max(math.Pow(hi/lo, 1.0/rangePerRoom), math.Sqrt(leastRatio*lo/hi))
		axis.Min, axis.Max = lo/room, hi*room
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
		return
	}
	if a.FromZero {
		lo = min(lo, 0)
	}
	room := (hi - lo) / rangePerRoom
	if a.Whole && hi-lo < 2 {
		room = 1
	} else if room == 0 {
		room = max(math.Abs(hi)/valuePerRoom, leastRoom)
	}
	axis.Min, axis.Max = lo-room, hi+room
	if lo == 0 && a.FromZero {
		axis.Min = 0
	}
	axis.Tick.Marker = plot.TickerFunc(func(lo, hi float64) []plot.Tick { return linearTicks(lo, hi, a.Whole) })
}

// thinLabels drops each label of a horizontal axis that would touch the one before it.
func thinLabels(axis *plot.Axis, length vg.Length) {
	const gap = 4
	ticks := axis.Tick.Marker.Ticks(axis.Min, axis.Max)
	end := vg.Length(math.Inf(-1))
	for i, tick := range ticks {
		at, half := length*vg.Length(axis.Norm(tick.Value)), axis.Tick.Label.Width(tick.Label)/2
		if at-half < end+gap {
			ticks[i].Label = ""
		} else if tick.Label != "" {
			end = at + half
		}
	}
	axis.Tick.Marker = plot.ConstantTicks(ticks)
}

// markValues moves the ticks to the data's own values, if those are few and lie well apart.
func markValues(axis *plot.Axis, values []float64) {
	const (
		mostValues, fewestFractions = 10, 3
		leastApart                  = 0.075 // as a part of the axis
		longestLabel                = 5
	)
	slices.Sort(values)
	values = slices.Compact(values)
	fractions := slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) })
	if len(values) > mostValues || fractions && len(values) < fewestFractions {
		return
	}
	var ticks plot.ConstantTicks
	for i, v := range values {
		crowded := i > 0 && axis.Norm(v)-axis.Norm(values[i-1]) < leastApart
		if crowded || len(number(v)) > longestLabel {
			return
		}
		ticks = append(ticks, plot.Tick{Value: v, Label: number(v)})
	}
	axis.Tick.Marker = ticks
}

// linearTicks gives three to seven ticks, at multiples of 1, 2 or 5 times a power of ten.
func linearTicks(lo, hi float64, whole bool) (ticks []plot.Tick) {
	const (
		mostSteps = 7
		mostTicks = 10 // ends the loop where a step is lost in rounding
		rounding  = 1e-9
	)
	step := math.Pow(10, math.Floor(math.Log10((hi-lo)/mostSteps)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (hi-lo)/step > mostSteps {
			step *= factor
		}
	}
	if whole {
		step = max(step, 1)
	}
	first := math.Ceil(lo / step)
	decimals := int(math.Ceil(-math.Log10(step) - rounding))
	for i := 0.0; i < mostTicks && (first+i)*step <= hi; i++ {
		v := (first + i) * step
		label := number(v)
		if decimals > 0 && v != 0 && !strings.ContainsAny(label, marks) {
			label = strings.Replace(strconv.FormatFloat(v, 'f', decimals, 64), "-", "−", 1)
		}
		ticks = append(ticks, plot.Tick{Value: v, Label: label})
	}
	return ticks
}

// logTicks labels at most nine decades, and within few decades their 2 and 5 too.
func logTicks(lo, hi float64) (ticks []plot.Tick) {
	const (
		linearBelow, minorTicksBelow, mostLabels = 0.35, 7, 9 // in decades
		smallestPlain, largestPlain              = 1e-3, 1e5
	)
	decades := math.Log10(hi / lo)
	if decades < linearBelow {
		return linearTicks(lo, hi, false)
	}
	every := int(decades/mostLabels) + 1
	for exponent := int(math.Floor(math.Log10(lo))); exponent <= int(math.Ceil(math.Log10(hi))); exponent++ {
		for digit := 1; digit < 10 && (digit == 1 || decades < minorTicksBelow); digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(exponent)}
			switch {
			case tick.Value < lo || tick.Value > hi:
				continue
			case slices.Contains(labelledDigits(decades), digit):
				tick.Label = number(tick.Value)
				if lo < smallestPlain || hi > largestPlain {
					tick.Label = scientific(tick.Value)
				}
			case digit == 1 && exponent%every == 0:
				tick.Label = scientific(tick.Value)
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}

// labelledDigits returns the leading digits that have a label on an axis of few decades.
func labelledDigits(decades float64) []int {
	switch {
	case decades < 1:
		return []int{1, 2, 3, 5, 7}
	case decades < 2:
		return []int{1, 2, 5}
	}
	return nil
}

const tickDigits = 12

// number prints a tick's value without the noise of its last bits.
func number(v float64) string {
	const smallestPlain, tooLargeForPlain = 0.999e-3, 1e6
	if size := math.Abs(v); v != 0 && (size < smallestPlain || size >= tooLargeForPlain) {
		return scientific(v)
	}
	return strings.Replace(strconv.FormatFloat(v+0, 'g', tickDigits, 64), "-", "−", 1) // adding 0 turns −0 into 0
}

func scientific(v float64) string {
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', tickDigits-1, 64), "e")
	power, _ := strconv.Atoi(exponent) // FormatFloat wrote it
	digits = strings.Replace(strings.TrimSuffix(strings.TrimRight(digits, "0"), "."), "-", "−", 1) + "×"
	if digits == "1×" {
		digits = ""
	}
	return digits + "10" + Sup(strings.Replace(strconv.Itoa(power), "-", "−", 1))
}
