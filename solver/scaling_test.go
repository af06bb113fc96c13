package solver

import "testing"

func TestScalingFollowsTheModelledSpeedUps(t *testing.T) {
	for _, c := range []struct {
		name       string
		p          Problem
		s          Settings
		on16, on64 float64
	}{
		{"small", gaussian, Settings{N: 399}, 1, 1},
		{"medium", gaussian, Settings{N: 1023}, 9.7, 11.1},
		{"large, whatever Threads says", gaussian, Settings{N: 4095, Threads: 2}, 13.7, 30},
		{"smooth", gaussian, Settings{N: 4095, Method: Auto}, 10.7, 18.6},
		{"singular", unitF, Settings{N: 2047, Method: Auto}, 10.1, 13.6},
	} {
		scaling := EstimateScaling(c.p, c.s)
		for threads, want := range map[int]float64{1: 1, 16: c.on16, 64: c.on64} {
			if got := scaling.SpeedUp(threads); got < 0.85*want || got > 1.15*want {
				t.Errorf("%s: the speed-up on %d threads is %.3g, want about %g", c.name, threads, got, want)
			}
		}
		if parallel := scaling.MaxThreads > 1; parallel != (scaling.MemoryPerThread > 0) {
			t.Errorf("%s: %+v", c.name, scaling)
		}
	}
}
