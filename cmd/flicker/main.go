// Command flicker tests locks, registers and recorded histories against reads that flicker.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

type exitStatus int

const (
	exitOK        exitStatus = 0
	exitViolated  exitStatus = 1
	exitBadInput  exitStatus = 2
	exitUndecided exitStatus = 3
)

// app is what the commands share. A command that returns an error ends in exitBadInput.
type app struct {
	status exitStatus
}

func main() { os.Exit(int(run())) }

func run() exitStatus {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once

	var a app
	if err := newRootCommand(&a).ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "flicker:", err)
		return exitBadInput
	}
	return a.status
}

func newRootCommand(a *app) *cobra.Command {
	root := &cobra.Command{
		Use:           "flicker",
		Short:         "Test concurrent algorithms on safe, regular and atomic registers",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	for _, newCommand := range []func(*app) *cobra.Command{
		// one line for each command
		newHistoryCommand,
	} {
		root.AddCommand(newCommand(a))
	}
	return root
}
