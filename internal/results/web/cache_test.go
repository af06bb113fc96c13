package web

import (
	"context"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

func TestCacheRestsBetweenBuilds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, builds := newCache[int](t.Context(), new(sync.WaitGroup), 10*time.Second), 0
		for _, step := range []struct {
			why         string
			after       time.Duration
			dataVersion dataVersion
			want        int
		}{
			{"first use", 0, dataVersion{"a", false}, 1},
			{"changed, but resting", 49 * time.Second, dataVersion{"b", false}, 1},
			{"changed and rested", time.Second, dataVersion{"b", false}, 2},
			{"finished", 0, dataVersion{"c", true}, 3},
			{"unchanged", 2 * time.Minute, dataVersion{"c", true}, 3},
			{"old", 10 * time.Minute, dataVersion{"c", true}, 4},
		} {
			time.Sleep(step.after)
			got, err := c.get(t.Context(), "key", step.dataVersion, func(context.Context) (int, error) {
				time.Sleep(time.Second)
				builds++
				return builds, nil
			})
			if err != nil || *got != step.want {
				t.Fatalf("%s: got build %d (%v), want %d", step.why, *got, err, step.want)
			}
		}
	})
}

func TestCacheBuildOutlivesRequestAndPanic(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCache[int](t.Context(), new(sync.WaitGroup), time.Second)
		brief, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		got, err := c.get(brief, "key", dataVersion{}, func(context.Context) (int, error) {
			time.Sleep(time.Minute)
			panic("bad axis")
		})
		if got != nil || err != nil {
			t.Fatalf("before the first build ends: got %v, %v", got, err)
		}
		_, err = c.get(t.Context(), "key", dataVersion{}, func(context.Context) (int, error) { return 1, nil })
		if err == nil || !strings.Contains(err.Error(), "bad axis") {
			t.Fatalf("got %v, want the first build's panic", err)
		}
	})
}
