// Worker joins a coordinator through NATS and solves its jobs.
package main

import (
	"os"

	"github.com/masweep/masweep/internal/cluster/workercmd"
)

func main() { os.Exit(workercmd.Main()) }
