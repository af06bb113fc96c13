package auto

// Every number that the policy depends on. Steps are those of Local unless they are said to be Newton's.
const (
	// Which meshes repay more than plain steps. Below them either way takes little time and memory.
	largeN     = 128    // of the centred scheme on a rectangle; a mesh of as much work counts too
	largeWideN = trialN // a wide stencil's steps are so costly that any mesh beyond the trial's counts

	// The trial, which shows whether a problem is stiff.
	trialN           = 31
	trialN3          = 15  // in three dimensions; either takes about a millisecond
	trialSteps       = 200 // a problem that needs more is solved sooner by Newton's method
	dampedTrialSteps = 300 // damped Newton steps cost more, so Local is worth more steps
	trialTol         = 1e-12
	trialDepths      = 5 // the trial's tolerance is relative to so many times the solution's depth, in any units
	trialRoundings   = 8 // and stays above so many rounding errors of u
	trialAccuracy    = 1e-3
	sharpContrast    = 40 // densities with more are stiff, as the trial blurs pictures and jumps, and hardly samples a target's thin parts

	// The nested start.
	coarsestN         = 15
	coarseSteps       = 40   // a problem that needs more is too rough to gain from them
	coarseDampedSteps = 300  // damped steps are far fewer from a start that has converged
	roughness         = 1e3  // times the tolerance: a last update above this is far from it
	slowGain          = 0.36 // over half the coarse steps, which is a digit in 45 steps
	coarseSlack       = 1e6  // on the tolerance of Newton's method, where the mesh's own error is larger still
	coarseShare       = 0.1  // of its first update on a mesh: an error that the next mesh's own start dwarfs
	nestedGain        = 16   // by which each finer mesh might yet speed up the fall of Local's last update
	curvedSlack       = 100  // on that of Local on a curved domain, where the cut cells leave the next start further off

	// The watch on the fine mesh. Every window steps, the rate of convergence is compared with what
	// would finish within the budget. That many steps cost about as much as a solve by Newton's method.
	window = 50
	budget = 1200

	divergence = 30 // times the first update; those that recover from a poor start stay below it

	// Newton's method.
	smoothingSteps = 2    // take out what interpolation leaves, before it begins
	quickAccuracy  = 3e-2 // of the linear solves in the first try
	chordGain      = 0.05 // an update that falls so much keeps its Jacobian, which then slows convergence less than those solves do
	quickPatience  = 6    // of its steps without a new low, after which it has failed
	safePatience   = 15   // the same with accurate solves; where f = 0 the updates can wander so long, and still converge
	newtonGrowth   = 10   // of an update over its first, which is failure too
	dampedAccuracy = 1e-3 // keeps the count of exact steps
	safeTol        = 1e-4 // the relative residual of the safe method's linear solves, where it does not factorise
	factorisedN3   = 20   // in three dimensions, factorising a finer mesh takes longer than all else

	// SpareMemory is how far a solve may go beyond its estimate without asking.
	SpareMemory = 48 << 20

	// On a curved domain a step takes one multigrid cycle. Anderson mixing of this depth makes up for that.
	curvedMixing = 3

	// What a forecast expects on the fine mesh.
	expectedSteps       = 8
	expectedNewtonSteps = 2
)
