package bus

import (
	"os"
	"strings"
	"time"
)

// rereadURLEvery is how often a connection that is down looks for a new address.
const rereadURLEvery = time.Second

// followURLFile tries the address in the file whenever the connection is down, until it is closed. So a worker
// keeps its solves when its coordinator restarts on another machine.
func (c *Conn) followURLFile() {
	current := c.access.URL
	ticker := time.NewTicker(rereadURLEvery)
	defer ticker.Stop()
	for {
		select {
		case <-c.Done():
			return
		case <-ticker.C:
		}
		if c.nc.IsConnected() {
			continue
		}
		text, err := os.ReadFile(c.access.URLFile)
		moved := Access{URL: strings.TrimSpace(string(text))}
		if err != nil || moved.URL == current || moved.checkURL() != nil {
			continue
		}
		if c.nc.SetServerPool(strings.Split(moved.URL, ",")) == nil {
			current = moved.URL
			c.log.Printf("NATS has moved from %s to %s", c.access, moved)
		}
	}
}
