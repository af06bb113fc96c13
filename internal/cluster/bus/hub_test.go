package bus

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

func TestHellosAreSpacedAndTheLastIsNotLost(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		h, hellos := &Hub{Hellos: newSignal(), ctx: ctx}, newSignal()
		go h.relayHellos(hellos)
		began := time.Now()
		hellos.fire()
		receive(t, h.Hellos)
		if waited := time.Since(began); waited != 0 {
			t.Errorf("the first hello waited for %v", waited)
		}
		for range 1000 {
			hellos.fire()
		}
		receive(t, h.Hellos)
		if waited := time.Since(began); waited != helloSpacing {
			t.Errorf("the next came after %v", waited)
		}
		select {
		case <-h.Hellos:
			t.Error("hellos that came together were relayed apart")
		case <-time.After(time.Minute):
		}
	})
}
