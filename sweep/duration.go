package sweep

import (
	"time"

	"github.com/masweep/masweep/sweep/internal/duration"
)

// ParseDuration reads a duration that is not negative: as [time.ParseDuration] does, with days
// and weeks (1d12h), in words (2 hours), or as Slurm writes it (00:30:00, 1-00:00:00).
func ParseDuration(text string) (time.Duration, error) { return duration.Parse(text) }
