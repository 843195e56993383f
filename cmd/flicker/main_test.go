package main

import (
	"context"
	"errors"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/require"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"flicker": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata/script",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// exits runs "exits STATUS PROGRAM ARGS...", since exec tells only zero from the rest.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	if exit, ok := errors.AsType[*exec.ExitError](ts.Exec(args[1], args[2:]...)); ok {
		status = exit.ExitCode()
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// runIn runs a command in this process.
func runIn(ctx context.Context, t *testing.T, args ...string) (stdout string, status exitStatus) {
	t.Helper()
	var a app
	var out strings.Builder
	root := newRootCommand(&a)
	root.SetArgs(args)
	root.SetOut(&out)
	require.NoError(t, root.ExecuteContext(ctx))
	return out.String(), a.status
}
