//go:build !amd64 || purego

package kernel

func detect() isa { return plain }

// Without assembly the rest are never called; they let the dispatch compile everywhere.

func determinantAVX2(_, _, _, _, _, _ *float64, _, _, _, _ float64, _ int)          {}
func squareRootAVX2(_, _, _, _, _, _ *float64, _, _, _, _ float64, _ int)           {}
func penalisedAVX2(_, _, _, _, _, _ *float64, _, _, _, _ float64, _ int)            {}
func combineAVX2(_, _, _ *float64, _, _ float64, _ int)                             {}
func dotAVX2(_, _, _ *float64, _ int)                                               {}
func addScaledAVX2(*float64, *float64, *float64, float64, int)                      {}
func differenceAVX2(*float64, *float64, *float64, float64, int)                     {}
func boundsAVX2(*float64, *float64, int)                                            {}
func productAVX2(*float64, int, *float64, int, int, *float64, int, int, int, int)   {}
func transposeAVX2(*float64, int, *float64, int, int, int)                          {}
func splitAVX2(*float64, *complex128, int, int, int)                                {}
func mergeAVX2(*float64, *complex128, int, int, int)                                {}
func pairsAVX2(*float64, int)                                                       {}
func modulateAVX2(*float64, *complex128, int)                                       {}
func determinantAVX512(_, _, _, _, _, _ *float64, _, _, _, _ float64, _ int)        {}
func squareRootAVX512(_, _, _, _, _, _ *float64, _, _, _, _ float64, _ int)         {}
func penalisedAVX512(_, _, _, _, _, _ *float64, _, _, _, _ float64, _ int)          {}
func combineAVX512(_, _, _ *float64, _, _ float64, _ int)                           {}
func dotAVX512(_, _, _ *float64, _ int)                                             {}
func addScaledAVX512(*float64, *float64, *float64, float64, int)                    {}
func differenceAVX512(*float64, *float64, *float64, float64, int)                   {}
func boundsAVX512(*float64, *float64, int)                                          {}
func productAVX512(*float64, int, *float64, int, int, *float64, int, int, int, int) {}
func transposeAVX512(*float64, int, *float64, int, int, int)                        {}
func splitAVX512(*float64, *complex128, int, int, int)                              {}
func mergeAVX512(*float64, *complex128, int, int, int)                              {}
func pairsAVX512(*float64, int)                                                     {}
func modulateAVX512(*float64, *complex128, int)                                     {}
func determinant3AVX2(_, _, _, _, _ *float64, _, _, _ int)                          {}
func squareRoot3AVX2(_, _, _, _, _ *float64, _, _, _ int)                           {}
func penalised3AVX2(_, _, _, _, _ *float64, _, _, _ int)                            {}
func butterfliesAVX2(_, _ *float64, _, _ int)                                       {}
func tridiagonalsAVX2(_, _, _ *float64, _ float64, _, _, _ int)                     {}
func determinant3AVX512(_, _, _, _, _ *float64, _, _, _ int)                        {}
func squareRoot3AVX512(_, _, _, _, _ *float64, _, _, _ int)                         {}
func penalised3AVX512(_, _, _, _, _ *float64, _, _, _ int)                          {}
func butterfliesAVX512(_, _ *float64, _, _ int)                                     {}
func tridiagonalsAVX512(_, _, _ *float64, _ float64, _, _, _ int)                   {}

func subtractProductsAVX2(_, _, _, _ *float64, _ int)   {}
func subtractProductsAVX512(_, _, _, _ *float64, _ int) {}

func split3AVX2(_ *float64, _, _ *complex128, _, _, _ int)                     {}
func split5AVX2(_ *float64, _, _ *complex128, _, _, _ int)                     {}
func gatherAVX2(_, _ *float64, _ *[2]int32, _ *complex128, _ float64, _ int)   {}
func toModesAVX2(_, _ *float64, _ int, _ *float64, _ int)                      {}
func fromModesAVX2(_ *float64, _ int, _, _ *float64, _, _ int)                 {}
func split3AVX512(_ *float64, _, _ *complex128, _, _, _ int)                   {}
func split5AVX512(_ *float64, _, _ *complex128, _, _, _ int)                   {}
func gatherAVX512(_, _ *float64, _ *[2]int32, _ *complex128, _ float64, _ int) {}
func toModesAVX512(_, _ *float64, _ int, _ *float64, _ int)                    {}
func fromModesAVX512(_ *float64, _ int, _, _ *float64, _, _ int)               {}
func axisSquaresAVX2(_, _, _, _, _ *float64, _, _ float64, _ int)              {}
func crossSquaresAVX2(_, _, _, _, _ *float64, _ float64, _ int)                {}
func axisSquaresAVX512(_, _, _, _, _ *float64, _, _ float64, _ int)            {}
func crossSquaresAVX512(_, _, _, _, _ *float64, _ float64, _ int)              {}
func eliminateAVX2(_, _, _ *float64, _ int)                                    {}
func addEliminatedAVX2(_, _, _, _, _, _ *float64, _ int)                       {}
func substituteAVX2(_ *float64, _ int, _, _, _ *float64, _ int)                {}
func edgesAVX2(_, _, _, _, _, _ *float64, _ int)                               {}
func recurAVX2(_, _, _, _, _ *float64, _ float64, _ int)                       {}
func eliminateAVX512(_, _, _ *float64, _ int)                                  {}
func addEliminatedAVX512(_, _, _, _, _, _ *float64, _ int)                     {}
func substituteAVX512(_ *float64, _ int, _, _, _ *float64, _ int)              {}
func edgesAVX512(_, _, _, _, _, _ *float64, _ int)                             {}
func recurAVX512(_, _, _, _, _ *float64, _ float64, _ int)                     {}

func subtractWeightedAVX2(_, _ *float64, _ *float32, _ *float64, _ int)            {}
func subtractTridiagonalAVX2(_, _ *float64, _, _, _ *float32, _ *float64, _ int)   {}
func addSinglesAVX2(_, _ *float64, _ *float32, _ float64, _ int)                   {}
func roundAVX2(_ *float32, _, _ *float64, _ float64, _ int)                        {}
func subtractWeightedAVX512(_, _ *float64, _ *float32, _ *float64, _ int)          {}
func subtractTridiagonalAVX512(_, _ *float64, _, _, _ *float32, _ *float64, _ int) {}
func addSinglesAVX512(_, _ *float64, _ *float32, _ float64, _ int)                 {}
func roundAVX512(_ *float32, _, _ *float64, _ float64, _ int)                      {}
func lineUpAVX2(_ *float64, _, _ *float32, _ int)                                  {}
func lineDownAVX2(_ *float64, _ *float32, _ float64, _ int)                        {}
func prefetchAVX2(_ *byte, _ int)                                                  {}
