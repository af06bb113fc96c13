package workercmd

import (
	"context"
	"log"
	"os"
	"time"
)

// healthFile creates a file dated 1970, so that it looks stale, and returns what brings it up to date.
// The disk is touched in the background, since a slow one must not delay heartbeats.
func healthFile(ctx context.Context, path string, logger *log.Logger) (touch func(), err error) {
	if err := setTime(path, time.Unix(0, 0)); err != nil {
		return nil, err
	}
	due := make(chan time.Time, 1)
	go func() {
		failing := false
		for {
			select {
			case <-ctx.Done():
				return
			case at := <-due:
				err := setTime(path, at)
				if err != nil && !failing {
					logger.Printf("--health-file: %v", err)
				}
				failing = err != nil
			}
		}
	}()
	return func() {
		select {
		case due <- time.Now():
		default:
		}
	}, nil
}

// setTime creates the file if need be, and leaves its content alone.
func setTime(path string, at time.Time) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o644)
	if err != nil {
		return err
	}
	if err := f.Close(); err != nil {
		return err
	}
	return os.Chtimes(path, at, at)
}
