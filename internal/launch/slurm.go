package launch

import "errors"

// NewSlurm returns a launcher that submits up to maxWorkers workers with the given sbatch options.
func NewSlurm(string, int) (Launcher, error) { return nil, errors.New("not available in this build") }
