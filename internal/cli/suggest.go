package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/masweep/masweep/internal/base/spelling"
)

// Instead says what to do in place of a flag that users expect, and that a command and those below it lack.
func Instead(cmd *cobra.Command, flag, advice string) {
	if cmd.Annotations == nil {
		cmd.Annotations = map[string]string{}
	}
	cmd.Annotations["--"+flag] = advice
}

// explainFlag adds to the error for an unknown flag what the user probably meant.
func explainFlag(cmd *cobra.Command, err error) error {
	var unknown *pflag.NotExistError
	if !errors.As(err, &unknown) {
		return err
	}
	name := unknown.GetSpecifiedName()
	if letters := unknown.GetSpecifiedShortnames(); letters != "" { // as in -format
		name, _, _ = strings.Cut(letters, "=")
	}
	name = strings.ReplaceAll(strings.ToLower(name), "_", "-")
	for c := cmd; c != nil; c = c.Parent() {
		for flag, advice := range c.Annotations {
			if spelling.Nearest("--"+name, []string{flag}) != "" && cmd.Flag(name) == nil {
				return fmt.Errorf("%w; %s", err, advice)
			}
		}
	}
	var owners, names []string
	for _, other := range cmd.Root().Commands() {
		if other.Flags().Lookup(name) != nil {
			owners = append(owners, other.Name())
		}
	}
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if !f.Hidden {
			names = append(names, f.Name)
		}
	})
	if owners != nil && !slices.Contains(names, name) {
		return fmt.Errorf("%w; it is a flag of %s", err, strings.Join(owners, ", "))
	}
	nearest := spelling.Nearest(name, names)
	const longestAbbreviation = 2 // too few letters to judge the spelling by
	begun := slices.IndexFunc(names, func(n string) bool { return strings.HasPrefix(n, name) })
	if begun >= 0 && len(name) <= longestAbbreviation {
		nearest = names[begun]
	}
	if nearest != "" {
		return fmt.Errorf("%w; did you mean --%s?", err, nearest)
	}
	return err
}
