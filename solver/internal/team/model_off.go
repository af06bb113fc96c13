//go:build !model

package team

// modelled says that the build has the tag "model", and so the model of many cores.
const modelled = false

func (*Team) runModelled(int, Job) {}
