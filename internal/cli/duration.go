package cli

import (
	"time"

	"github.com/spf13/pflag"

	"github.com/masweep/masweep/sweep"
)

// DurationVar adds a flag that takes a duration in every notation that a sweep file does.
func DurationVar(flags *pflag.FlagSet, p *time.Duration, name string, value time.Duration, usage string) {
	*p = value
	flags.Var((*duration)(p), name, usage)
}

type duration time.Duration

func (*duration) Type() string { return "DURATION" }

func (d *duration) String() string {
	if *d == 0 {
		return "0" // which help does not show as a default
	}
	return time.Duration(*d).String()
}

func (d *duration) Set(text string) error {
	parsed, err := sweep.ParseDuration(text)
	*d = duration(parsed)
	return err
}
