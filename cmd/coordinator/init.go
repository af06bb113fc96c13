package main

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
)

//go:embed starter.yaml
var starter []byte

func (a *app) initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a commented sweep file to start from",
		Long:  "Write a commented sweep file to start from, by default study.yaml. It never overwrites a file.",
		Example: `  coordinator init
  coordinator init meshes.yaml`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			path := cmp.Or(strings.Join(args, ""), "study.yaml")
			if strings.EqualFold(filepath.Ext(path), ".json") {
				return cli.Usagef("the starter is YAML, for the sake of its comments; name a file such as study.yaml")
			}
			f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
			if errors.Is(err, fs.ErrExist) {
				return cli.Usagef("%s exists, and is left as it is; name another file, as in 'coordinator init other.yaml'", path)
			} else if err != nil {
				return cli.Usagef("%w", err)
			}
			_, err = f.Write(starter)
			if err := cmp.Or(err, f.Close()); err != nil {
				return errors.Join(err, os.Remove(path))
			}
			_, err = fmt.Printf("Wrote %s. To run it: %s\n", path, a.suggest("run", path))
			return err
		},
	}
}
