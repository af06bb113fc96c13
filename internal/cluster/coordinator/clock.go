package coordinator

import "time"

// busClock counts only the time in which the coordinator hears its own beacons. Leases run on it,
// so they stand still while NATS or the coordinator itself is down, frozen or busy.
type busClock struct {
	beat          time.Duration
	now           time.Duration
	lastBeacon    time.Time
	reconnections uint64
}

// advance notes that one of those beacons arrived, and reports whether an outage came before it.
func (c *busClock) advance(at time.Time, reconnections uint64) (outage bool) {
	gap := at.Sub(c.lastBeacon)
	const longestGap = 3 // beats
	first := c.lastBeacon.IsZero()
	outage = !first && (gap > longestGap*c.beat || reconnections != c.reconnections)
	if !first && !outage {
		c.now += gap
	}
	c.lastBeacon, c.reconnections = at, reconnections
	return outage
}
