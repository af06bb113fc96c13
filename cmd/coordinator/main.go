// Coordinator runs parameter studies of the Monge-Ampère equation and answers questions about them.
package main

import (
	"cmp"
	"context"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/base/shell"
	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/control"
	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/internal/cluster/launch"
	"github.com/masweep/masweep/internal/cluster/workercmd"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
)

func main() {
	if len(os.Args) > 1 && os.Args[1] == launch.AsWorker {
		os.Args = slices.Delete(os.Args, 1, 2)
		os.Exit(workercmd.Main())
	}
	os.Exit(cli.Main(rootCommand(), control.IsInput))
}

// app holds the flags that every command shares.
type app struct {
	database string
	format   table.Format
	all      bool // show the older jobs too
}

func defaultDatabase() string { return cmp.Or(os.Getenv("MASWEEP_DB"), "masweep.db") }

// synonyms are the words that users try in place of a command's name.
var synonyms = map[string][]string{
	"plan":   {"check", "validate", "dry-run"},
	"run":    {"start", "resume", "solve"},
	"status": {"list", "ls", "progress"},
	"delete": {"remove", "rm", "drop"},
	"prune":  {"clean", "gc", "vacuum"},
	"backup": {"copy"},
	"merge":  {"import"},
	"show":   {"job", "info"},
	"rerun":  {"retry"},
	"cancel": {"stop", "kill", "abort"},
	"query":  {"sql", "select"},
	"plot":   {"figure", "draw"},
	"report": {"plots"},
}

func rootCommand() *cobra.Command {
	a := &app{format: table.Plain}
	root := &cobra.Command{
		Use:   "coordinator",
		Short: "Run parameter studies of the Monge-Ampère equation and of optimal transport",
		Long: `Run parameter studies of the Monge-Ampère equation and of optimal transport.

Exit status: 0 every job is done, converged or not; 1 a job failed or was cancelled, or a fault;
2 bad usage or input; 130 interrupted.`,
		Example: `  coordinator run study.yaml
  coordinator query "select n, error_max, seconds from results"`,
	}
	root.PersistentFlags().StringVar(&a.database, "db", defaultDatabase(), "the SQLite `FILE` (or MASWEEP_DB)")
	cobra.EnableCommandSorting = false
	root.AddCommand(
		a.initCommand(), a.planCommand(), a.runCommand(), a.serveCommand(), a.submitCommand(),
		a.statusCommand(), a.workersCommand(), a.sweepsCommand(), a.showCommand(), a.rerunCommand(), a.cancelCommand(),
		a.queryCommand(), a.tableCommand(), a.plotCommand(), a.reportCommand(), a.exportCommand(),
		a.pruneCommand(), a.deleteCommand(), a.backupCommand(), a.mergeCommand(),
	)
	cli.Instead(root, "dry-run", "'coordinator plan FILE' checks a sweep and counts its jobs, and runs nothing")
	for _, cmd := range root.Commands() {
		cmd.SuggestFor = append(cmd.SuggestFor, synonyms[cmd.Name()]...)
		run := cmd.RunE
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			err := run(cmd, args) // which may find that the database has moved
			return store.Explain(a.database, err)
		}
	}
	return root
}

// printsTable gives a command the --format flag.
func (a *app) printsTable(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().Var(&a.format, "format", "print as "+strings.Join(table.Formats, ", "))
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(table.Formats, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

// notes is where to print the sentences around a table: with it for people, apart from it for programs.
func (a *app) notes() *os.File {
	if a.format == table.Plain {
		return os.Stdout
	}
	return os.Stderr
}

// suggest spells a command on a sweep of this database.
func (a *app) suggest(command, sweep string, flags ...string) string {
	if a.database != defaultDatabase() {
		flags = append(flags, "--db", a.database)
	}
	return shell.Coordinator(command, sweep, flags...)
}

func (a *app) client() coordinator.Client { return coordinator.Client(a.database) }

// withSweep opens the database for reading, and finds the sweep that args name or the latest.
func (a *app) withSweep(ctx context.Context, args []string, use func(*store.DB, store.Summary) error) error {
	db, err := store.Open(a.database)
	if err != nil {
		return err
	}
	defer db.Close()
	summary, err := a.findSweep(ctx, db, strings.Join(args, ""))
	if err != nil {
		return err
	}
	return use(db, summary)
}
