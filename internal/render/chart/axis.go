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
	return math.Abs(v) < 1e50 && (!a.Log || v > 1e-50)
}

// fit gives the plot's axis its scale and ticks, with room around the data.
func (a Axis) fit(axis *plot.Axis, lo, hi float64) {
	if a.Log {
		room := max(math.Pow(hi/lo, 0.04), math.Sqrt(1.5*lo/hi))
		axis.Min, axis.Max, axis.Scale, axis.Tick.Marker = lo/room, hi*room, plot.LogScale{}, plot.TickerFunc(logTicks)
		return
	}
	if a.FromZero {
		lo = min(lo, 0)
	}
	room := (hi - lo) / 25
	if a.Whole && hi-lo < 2 {
		room = 1
	} else if room == 0 {
		room = max(math.Abs(hi)/10, 1e-100)
	}
	axis.Min, axis.Max = lo-room, hi+room
	if lo == 0 && a.FromZero {
		axis.Min = 0
	}
	axis.Tick.Marker = plot.TickerFunc(func(lo, hi float64) []plot.Tick { return linearTicks(lo, hi, a.Whole) })
}

// thinLabels drops each label of a horizontal axis that would touch the one before it.
func thinLabels(axis *plot.Axis, length vg.Length) {
	ticks := axis.Tick.Marker.Ticks(axis.Min, axis.Max)
	end := vg.Length(math.Inf(-1))
	for i, tick := range ticks {
		at, half := length*vg.Length(axis.Norm(tick.Value)), axis.Tick.Label.Width(tick.Label)/2
		if at-half < end+4 {
			ticks[i].Label = ""
		} else if tick.Label != "" {
			end = at + half
		}
	}
	axis.Tick.Marker = plot.ConstantTicks(ticks)
}

// markValues moves the ticks to the data's own values, if those are few and lie well apart.
func markValues(axis *plot.Axis, values []float64) {
	slices.Sort(values)
	if values = slices.Compact(values); len(values) > 10 || len(values) < 3 && slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) }) {
		return
	}
	var ticks plot.ConstantTicks
	for i, v := range values {
		if i > 0 && axis.Norm(v)-axis.Norm(values[i-1]) < 0.075 || len(number(v)) > 5 {
			return
		}
		ticks = append(ticks, plot.Tick{Value: v, Label: number(v)})
	}
	axis.Tick.Marker = ticks
}

// linearTicks gives three to seven ticks, at multiples of 1, 2 or 5 times a power of ten.
func linearTicks(lo, hi float64, whole bool) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((hi-lo)/7)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (hi-lo)/step > 7 {
			step *= factor
		}
	}
	if whole {
		step = max(step, 1)
	}
	for i, first := 0.0, math.Ceil(lo/step); i < 10 && (first+i)*step <= hi; i++ {
		v := (first + i) * step
		label := number(v)
		if decimals := int(math.Ceil(-math.Log10(step) - 1e-9)); decimals > 0 && v != 0 && !strings.ContainsAny(label, marks) {
			label = strings.Replace(strconv.FormatFloat(v, 'f', decimals, 64), "-", "−", 1)
		}
		ticks = append(ticks, plot.Tick{Value: v, Label: label})
	}
	return ticks
}

// logTicks labels at most nine decades, and within few decades their 2 and 5 too.
func logTicks(lo, hi float64) (ticks []plot.Tick) {
	decades := math.Log10(hi / lo)
	if decades < 0.35 {
		return linearTicks(lo, hi, false)
	}
	every := int(decades/9) + 1
	for exponent := int(math.Floor(math.Log10(lo))); exponent <= int(math.Ceil(math.Log10(hi))); exponent++ {
		for digit := 1; digit < 10 && (digit == 1 || decades < 7); digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(exponent)}
			switch {
			case tick.Value < lo || tick.Value > hi:
				continue
			case decades < 2 && (digit <= 2 || digit == 5 || decades < 1 && digit%4 == 3):
				tick.Label = number(tick.Value)
				if lo < 1e-3 || hi > 1e5 {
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

// number prints a tick's value without the noise of its last bits.
func number(v float64) string {
	if size := math.Abs(v); v != 0 && (size < 0.999e-3 || size >= 1e6) {
		return scientific(v)
	}
	return strings.Replace(strconv.FormatFloat(v+0, 'g', 12, 64), "-", "−", 1)
}

func scientific(v float64) string {
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', 11, 64), "e")
	power, _ := strconv.Atoi(exponent) // FormatFloat wrote it
	digits = strings.Replace(strings.TrimSuffix(strings.TrimRight(digits, "0"), "."), "-", "−", 1) + "×"
	if digits == "1×" {
		digits = ""
	}
	return digits + "10" + Sup(strings.Replace(strconv.Itoa(power), "-", "−", 1))
}
