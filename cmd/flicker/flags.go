package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// parsed is a flag whose default is not a value that can be given.
type parsed[T any] struct {
	into  *T
	parse func(string) (T, error)
}

func (parsed[T]) String() string { return "" }
func (parsed[T]) Type() string   { return "value" }

func (p parsed[T]) Set(text string) (err error) {
	*p.into, err = p.parse(text)
	return err
}

func atLeast(least int, into *int) parsed[int] {
	return parsed[int]{into, func(text string) (int, error) {
		n, err := strconv.Atoi(strings.NewReplacer("_", "", ",", "").Replace(text))
		if err != nil || n < least {
			return 0, fmt.Errorf("it must be a whole number from %d up", least)
		}
		return n, nil
	}}
}

func oneOf(cmd *cobra.Command, into *string, name, usage string, choices ...string) {
	cmd.Flags().Var(parsed[string]{into, func(text string) (string, error) {
		if !slices.Contains(choices, text) {
			return "", fmt.Errorf("it must be one of %s", strings.Join(choices, ", "))
		}
		return text, nil
	}}, name, usage)
	complete(cmd, name, choices)
}

func complete(cmd *cobra.Command, flag string, choices []string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // fails only for a flag that is not there
}

// refuseUnused names a flag that was given, but would do nothing.
func refuseUnused(cmd *cobra.Command, reason string, flags ...string) error {
	if at := slices.IndexFunc(flags, cmd.Flags().Changed); at >= 0 {
		return fmt.Errorf("--%s %s", flags[at], reason)
	}
	return nil
}
