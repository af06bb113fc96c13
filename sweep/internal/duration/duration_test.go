package duration

import (
	"testing"
	"time"
)

func TestDurations(t *testing.T) {
	const day = 24 * time.Hour
	for text, want := range map[string]time.Duration{
		"0": 0, "1h 30m": 90 * time.Minute, "1d": day, "1.5D": 36 * time.Hour, "1d12h": 36 * time.Hour, "2 weeks": 14 * day,
		"10 min": 10 * time.Minute, "00:30:00": 30 * time.Minute, "48:00:01": 2*day + time.Second, "1-00:00:00": day,
		"2-12": 60 * time.Hour, "0-1:30": 90 * time.Minute,
		"10": -1, "30:00": -1, "-1s": -1, "1y": -1, "1d5": -1, "": -1, "999999w": -1, "0:99:00": -1,
	} {
		if got, err := Parse(text); (err != nil) != (want < 0) || err == nil && got != want {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}
