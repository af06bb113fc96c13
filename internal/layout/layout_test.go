package layout

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/masweep/masweep/"

// layers lists the folders from the bottom up. A package belongs to the longest folder that holds
// it, and may import only from its own layer and those below.
var layers = [][]string{
	{"solver/internal/kernel", "solver/internal/grid", "solver/internal/team", "solver/internal/formula"},
	{"solver/internal/mesh"},
	{"solver/internal/linear"},
	{"solver/internal/nonlinear"},
	{"solver/internal/equation"},
	{"solver/internal/auto"},
	{"solver"},
	{"internal/base"},
	{"sweep"},
	{"store"},
	{"internal/render"},
	{"internal/cli"},
	{"internal/cluster"},
	{"internal/results"},
	{"cmd", "bench", "e2e", "examples", "survey", "internal/survey", "internal/layout"},
}

func layerOf(folder string) (layer int, found bool) {
	for ; folder != "."; folder = path.Dir(folder) {
		layer = slices.IndexFunc(layers, func(folders []string) bool { return slices.Contains(folders, folder) })
		if layer >= 0 {
			return layer, true
		}
	}
	return 0, false
}

// eachFile parses every Go file that is written by hand.
func eachFile(t *testing.T, visit func(name string, file *ast.File, positions *token.FileSet)) {
	t.Helper()
	root, positions := os.DirFS("../.."), token.NewFileSet()
	err := fs.WalkDir(root, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") {
			return err
		}
		text, err := fs.ReadFile(root, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(positions, name, text, parser.ParseComments|parser.SkipObjectResolution)
		if err == nil && !ast.IsGenerated(file) {
			visit(name, file, positions)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestImportsRunOneWay(t *testing.T) {
	eachFile(t, func(name string, file *ast.File, _ *token.FileSet) {
		own, found := layerOf(path.Dir(name))
		if !found {
			t.Errorf("%s is in no layer", name)
		}
		if strings.HasSuffix(name, "_test.go") {
			return
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			folder, ours := strings.CutPrefix(imported, module)
			if other, _ := layerOf(folder); ours && other > own {
				t.Errorf("%s imports %s, which lies above it", name, folder)
			}
		}
	})
}

// The header of an if or a switch may declare variables, or set an error that it then tests.
func TestHeadersChangeNoState(t *testing.T) {
	eachFile(t, func(_ string, file *ast.File, positions *token.FileSet) {
		ast.Inspect(file, func(node ast.Node) bool {
			var header ast.Stmt
			switch node := node.(type) {
			case *ast.IfStmt:
				header = node.Init
			case *ast.SwitchStmt:
				header = node.Init
			}
			if header != nil && !declaresOrSetsError(header) {
				t.Errorf("%s: give this statement a line of its own", positions.Position(header.Pos()))
			}
			return true
		})
	})
}

func declaresOrSetsError(header ast.Stmt) bool {
	assignment, ok := header.(*ast.AssignStmt)
	if !ok {
		return false
	}
	last, ok := assignment.Lhs[len(assignment.Lhs)-1].(*ast.Ident)
	setsError := ok && last.Name == "err" && len(assignment.Rhs) == 1
	return assignment.Tok == token.DEFINE || setsError
}
