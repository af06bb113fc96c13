package store

import (
	"fmt"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// sendBytesPerNode is the extra memory that a worker needs to send a solution. A value takes up to
// 9 bytes when encoded. The encoder's buffer, the smaller one that it outgrew and the finished
// report each hold that much, and the buffers have room to spare.
const sendBytesPerNode = 32

// memoryNeed is the SQL for the bytes that job j needs in sweep s.
var memoryNeed = fmt.Sprintf("(j.memory + s.save_solution * %d * j.n * j.n * iif(j.dim = 3, j.n, 1))", sendBytesPerNode)

// memoryFor is memoryNeed for a job that is not stored yet.
func memoryFor(job sweep.Job, cost solver.Cost, s *sweep.Sweep) int64 {
	if !s.SaveSolution {
		return cost.Memory
	}
	settings, send := job.Config.Settings(), int64(sendBytesPerNode)
	for range settings.Dim {
		send *= int64(settings.N)
	}
	return cost.Memory + send
}
