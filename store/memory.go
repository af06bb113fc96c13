package store

import (
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// sendBytesPerNode is the extra memory that a worker needs to send a solution. A value takes up to
// 9 bytes when encoded. The encoder's buffer, the smaller one that it outgrew and the finished
// report each hold that much, and the buffers have room to spare.
const sendBytesPerNode = 32

// sendMemory is the memory for sending a job's solution. It is stored with the job, for the scheduler's queries.
func sendMemory(job sweep.Job) int64 {
	settings := job.Config.Settings()
	bytes := int64(sendBytesPerNode)
	for range settings.Dim {
		bytes *= int64(settings.N)
	}
	return bytes
}

// memoryFor returns the bytes that a job needs in a sweep.
func memoryFor(job sweep.Job, cost solver.Cost, s *sweep.Sweep) int64 {
	if s.SaveSolution {
		return cost.Memory + sendMemory(job)
	}
	return cost.Memory
}
