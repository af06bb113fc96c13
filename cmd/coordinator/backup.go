package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/store"
)

func (a *app) backupCommand() *cobra.Command {
	var force bool
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Copy the database, also during a run",
		Long:  "Copy the database, as it is at one moment, to one ordinary file. A run goes on meanwhile.",
		Example: `  coordinator backup before-revision.db
  coordinator backup nightly.db --force`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("name one file for the copy")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			err := store.Backup(cmd.Context(), a.database, args[0], force)
			if errors.Is(err, fs.ErrExist) {
				return cli.Usagef("%s exists; give another name, or add --force to replace it", args[0])
			} else if err != nil {
				return err
			}
			info, err := os.Stat(args[0])
			if err == nil {
				fmt.Printf("Copied %s to %s (%s).\n", a.database, args[0], humanize.IBytes(uint64(info.Size())))
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&force, "force", false, "replace FILE if it exists")
	return cmd
}
