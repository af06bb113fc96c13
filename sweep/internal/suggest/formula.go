package suggest

import "strings"

// missingHints are for names that are more likely a variable of the user's than a constant.
var missingHints = func() map[string]string {
	all := map[string]string{}
	for names, hint := range map[string]string{
		"u":                          "f may depend on x, y, ux and uy, but no formula on u itself",
		"uxx uxy uyy u_xx u_xy u_yy": "a formula cannot depend on second derivatives; f is the right-hand side of det D²u = f",
		"u_x dudx":                   "write ux for the derivative",
		"u_y dudy":                   "write uy for the derivative",
		"xy":                         "write x*y",
		"yx":                         "write y*x",
		"xx":                         "write x*x",
		"yy":                         "write y*y",
		"null none":                  "to give no formula, remove its key",
		"true false":                 "write 1 for true and 0 for false",
		"inf infinity nan oo":        "a formula must be finite",
		"exact boundary f":           "a formula cannot name another; write it out",
	} {
		for name := range strings.FieldsSeq(names) {
			all[name] = hint
		}
	}
	return all
}()

// variableHints go before the advice to give a value, since either may be meant.
var variableHints = map[string]string{
	"r":     "for the radius write hypot(x, y)",
	"rho":   "for the radius write hypot(x, y)",
	"r2":    "for the squared radius write (x^2 + y^2)",
	"theta": "for the polar angle write atan2(y, x)",
	"θ":     "for the polar angle write atan2(y, x)",
	"x1":    "the coordinates are x and y",
	"x2":    "the coordinates are x and y, and a square is x^2",
	"y2":    "a square is y^2",
	"z":     "for three dimensions give a domain of six numbers",
	"uz":    "for three dimensions give a domain of six numbers",
	"dx":    "the mesh width is h",
}

// ForMissing says what to write in place of a name that is hardly a constant, or returns "".
func ForMissing(name string) string { return missingHints[name] }

// ForVariable says what to write if a name stands for a variable and not a constant, or returns "".
func ForVariable(name string) string { return variableHints[name] }
