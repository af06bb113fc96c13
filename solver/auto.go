package solver

import "math"

const (
	// Every window steps, the rate of convergence is compared with what would finish within
	// localBudget steps. That many cost about as much as a solve by Newton's method.
	window      = 50
	localBudget = 1200

	// Newton's method takes far more memory than [Estimate] gives for a problem that passes the
	// probe. Such a problem gets it only within this many bytes.
	spareMemory = 48 << 20
)

// auto runs [Local], and changes to [NewtonSqrt] if that would take too long.
type auto struct {
	sys      *system
	problem  Problem
	settings Settings

	local, newton stepper // newton is nil unless it is in use
	tried         bool
	steps         int
	earlier       float64 // the update one window ago
}

func newAuto(p Problem, sys *system, s Settings) stepper {
	return &auto{sys: sys, problem: p, settings: s, local: newLocal(sys, s.with(Local, DST))}
}

// with returns the settings for one of the methods that [Auto] uses.
func (s Settings) with(m Method, l Linear) Settings {
	return Settings{N: s.N, Method: m, Linear: l, Tol: s.Tol, MaxIterations: s.MaxIterations, Threads: s.Threads}.WithDefaults()
}

func (s Settings) fallback() Settings { return s.with(NewtonSqrt, GMRESAMG) }

func (m *auto) step() (progress, error) {
	if m.newton != nil {
		if done, err := m.newton.step(); err == nil {
			return done, nil
		}
		m.newton = nil
	}
	done, err := m.local.step()
	if m.steps++; m.steps%window == 0 && !m.tried {
		if m.earlier > 0 && m.tooSlow(done.UpdateNorm) {
			m.tried = true
			if s := m.settings.fallback(); s.methodMemory(m.sys.team.Size()) <= spareMemory || isStiff(m.problem) {
				m.newton = newNewton(m.sys, s)
			}
		}
		m.earlier = done.UpdateNorm
	}
	return done, err
}

func (m *auto) tooSlow(norm float64) bool {
	left := min(localBudget, m.settings.MaxIterations-window) - m.steps
	atFloor := norm <= floorRoundings*epsilon*m.sys.size()
	return !atFloor && norm*math.Pow(norm/m.earlier, float64(left)/window) > m.settings.Tol
}
