package solver

import (
	"errors"
	"fmt"
	"slices"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/equation/dirichlet"
	"github.com/masweep/masweep/solver/internal/equation/laguerre"
	"github.com/masweep/masweep/solver/internal/equation/scheme"
	"github.com/masweep/masweep/solver/internal/equation/transport"
)

// Scheme names a discretisation.
type Scheme string

// The schemes.
const (
	Centred  Scheme = "centred"  // the paper's centred differences
	Monotone Scheme = "monotone" // a wide stencil that converges to the viscosity solution; 2-D only

	// These two are for problems with a source and a target.
	Transport Scheme = "transport" // centred differences, with the boundary carried to the target's
	Laguerre  Scheme = "laguerre"  // Laguerre cells, for any two densities; its Tol is the misplaced mass
)

// MaxStencilWidth is the widest stencil of [Monotone].
const MaxStencilWidth = scheme.MaxWidth

// A discretisation is all that is known of a [Scheme].
type discretisation struct {
	name       Scheme
	equation   func(Settings) equation.Scheme
	transport  bool // it is for problems with a source and a target, and not for those with boundary values
	maxDim     int
	tol        float64 // the default, if the scheme measures its progress in a way of its own
	keepsSides bool    // its map takes each side of the source's rectangle to the target's

	dividesByTarget bool // so that must not vanish

	parameters []Parameter
	ignores    []Parameter // though the method uses them
	methods    []Method    // that it has a residual for, the default first; nil for all. An only one replaces any other
	lastResort string      // the advice when no other method is likely to do better, if there is any
}

const useLaguerre = "use scheme laguerre"

var schemes = []discretisation{
	{
		name: Centred, equation: func(Settings) equation.Scheme { return dirichlet.Centred }, maxDim: 3,
	},
	{
		name: Monotone, equation: func(s Settings) equation.Scheme { return dirichlet.Monotone(s.StencilWidth) }, maxDim: 2,
		parameters: []Parameter{ParamStencilWidth}, methods: []Method{Auto, Local, NewtonSqrt},
	},
	{
		name: Transport, equation: func(Settings) equation.Scheme { return transport.Scheme{} }, transport: true, maxDim: 2,
		ignores: []Parameter{ParamGuess, ParamLinear}, methods: []Method{Auto, LScheme, Local, NewtonSqrt},
		keepsSides: true, dividesByTarget: true, lastResort: useLaguerre,
	},
	{
		name: Laguerre, equation: func(Settings) equation.Scheme { return laguerre.Scheme{} }, transport: true, maxDim: 2,
		ignores: []Parameter{ParamGuess, ParamLinear}, methods: []Method{Auto},
		tol: laguerre.Tol, lastResort: "raise tol, as the bounds on the distance hold at any iterate",
	},
}

// Schemes lists the schemes that a problem with boundary values may choose. A new one goes last.
func Schemes() []Scheme { return schemesFor(false) }

// TransportSchemes lists the schemes that a problem with a source and a target may choose. A new one goes last.
func TransportSchemes() []Scheme { return schemesFor(true) }

func schemesFor(transport bool) (names []Scheme) {
	for i := range schemes {
		if schemes[i].transport == transport {
			names = append(names, schemes[i].name)
		}
	}
	return names
}

// IsTransport reports whether the scheme is one of [TransportSchemes].
func (s Scheme) IsTransport() bool { return s.declaration().transport }

// unknownScheme has an equation only so that any settings can be estimated.
var unknownScheme = discretisation{equation: schemes[0].equation}

func (s Scheme) declaration() *discretisation {
	for i := range schemes {
		if schemes[i].name == s {
			return &schemes[i]
		}
	}
	return &unknownScheme
}

// Uses reports whether the scheme has a use for a parameter.
func (s Scheme) Uses(p Parameter) bool { return slices.Contains(s.declaration().parameters, p) }

// Ignores reports whether the scheme has no use for a parameter of its methods.
func (s Scheme) Ignores(p Parameter) bool { return slices.Contains(s.declaration().ignores, p) }

// Conflict says why the settings cannot go together in so many dimensions, or returns nil.
func Conflict(dim int, s Settings) error {
	s = s.WithDefaults()
	switch d := s.Scheme.declaration(); {
	case d == &unknownScheme:
		return fmt.Errorf("unknown scheme %q", s.Scheme)
	case dim > d.maxDim:
		return fmt.Errorf("scheme %s exists only in two dimensions", s.Scheme)
	case d.methods != nil && !slices.Contains(d.methods, s.Method):
		return fmt.Errorf("scheme %s cannot use method %s", s.Scheme, s.Method)
	case d.transport && s.Branch == Concave:
		return errors.New("the potential of a transport map is convex, so there is no concave branch")
	case s.uses(ParamLinear) && !s.Method.Supports(s.Linear):
		return fmt.Errorf("method %s cannot use linear %s", s.Method, s.Linear)
	case dim == 3 && s.uses(ParamGreenM):
		return errors.New("the Green's series exists only in two dimensions")
	}
	return nil
}

// ConflictCurved says why the settings cannot be used on a curved domain, or returns nil.
func ConflictCurved(s Settings) error {
	if s.WithDefaults().uses(ParamGreenM) {
		return errors.New("the Green's series exists only on a rectangle")
	}
	return nil
}
