package main

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/flicker-testbed/flicker/internal/budget"
	"github.com/flicker-testbed/flicker/internal/machine"
	"github.com/flicker-testbed/flicker/internal/result"
	"github.com/flicker-testbed/flicker/internal/trace"
	"github.com/flicker-testbed/flicker/internal/verify"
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

var memoryModels = []string{"safe", "regular", "atomic", "tso"}

func addProcessFlag(cmd *cobra.Command, m *result.Model) {
	cmd.Flags().VarP(atLeast(1, &m.N), "processes", "n", "the number `N` of processes (default: the entry's own)")
}

// addCodeFlags adds those that change which steps the code takes.
func addCodeFlags(cmd *cobra.Command, m *result.Model) {
	cmd.Flags().Var(atLeast(1, &m.Bound), "bound", "the largest ticket `B`; a process that would pass it stops (default 2n)")
	cmd.Flags().BoolVar(&m.Untimed, "untimed", false, "make every delay empty")
}

func addRegistersFlag(cmd *cobra.Command, m *result.Model, byDefault string) {
	oneOf(cmd, &m.Registers, "registers", "the `KIND` of register: safe, regular, atomic, or tso for store buffers (default "+byDefault+")", memoryModels...)
}

// addFaultFlags adds the rest of the memory model.
func addFaultFlags(cmd *cobra.Command, m *result.Model) {
	flags := cmd.Flags()
	flags.StringArrayVar(&m.Set, "set", nil, "give one register or array its own kind, as `NAME=KIND`; repeatable")
	flags.StringArrayVar(&m.Fences, "fence", nil, "under tso, add a fence after the write at `FILE:LINE`; repeatable")
	flags.StringVar(&m.BuiltBy, "built-by", "", "build each register by a `CONSTRUCTION`, or a stack of them with commas, top first")
	complete(cmd, "built-by", namesOf(result.KindRegister))
	addBufferAndCrashFlags(cmd, m)
}

func addBufferAndCrashFlags(cmd *cobra.Command, m *result.Model) {
	cmd.Flags().Var(atLeast(1, &m.Buffer), "buffer", fmt.Sprintf("under tso, the `SIZE` of each store buffer (default %d)", machine.DefaultBuffer))
	cmd.Flags().Var(atLeast(0, &m.Crashes), "crashes", "let up to `K` processes stop for ever, at any step")
}

func addModelFlags(cmd *cobra.Command, m *result.Model, defaultRegisters string) {
	addProcessFlag(cmd, m)
	addRegistersFlag(cmd, m, defaultRegisters)
	addCodeFlags(cmd, m)
	addFaultFlags(cmd, m)
}

func addBlockingFlag(cmd *cobra.Command, m *result.Model) {
	oneOf(cmd, &m.Blocking, "blocking", "the `MODEL` of which accesses hold off others: none, writes, reads or all (default none)", machine.BlockingNames...)
}

type propertyFlag []string

func (p *propertyFlag) add(cmd *cobra.Command, usage string) {
	cmd.Flags().StringSliceVar((*[]string)(p), "property", nil, usage)
	var names []string
	for _, property := range trace.LockProperties {
		names = append(names, string(property))
	}
	complete(cmd, "property", names)
}

func (p propertyFlag) properties() (properties []trace.Property) {
	if slices.Contains(p, "all") {
		return nil
	}
	for _, name := range p {
		properties = append(properties, trace.Property(name))
	}
	return properties
}

// work is the limits of a command, and its display of progress.
type work struct {
	limits   budget.Limits
	sampling verify.Sampling
	timeout  time.Duration
}

func (w *work) addTimeoutFlag(cmd *cobra.Command) {
	cmd.Flags().Var(parsed[time.Duration]{&w.timeout, func(text string) (time.Duration, error) {
		if d, err := time.ParseDuration(text); err == nil && d >= 0 {
			return d, nil
		}
		return 0, errors.New("it must be a time such as 30s or 5m, or 0 for no limit")
	}}, "timeout", "end as undecided after this `TIME`, such as 30s")
}

func (w *work) addSearchFlags(cmd *cobra.Command) {
	cmd.Flags().Var(atLeast(1, &w.limits.States), "max-states", "end as undecided beyond `N` states")
	cmd.Flags().Var(parsed[int64]{&w.limits.Memory, budget.ParseBytes}, "max-memory", "end as undecided beyond this `SIZE`, such as 2GB (default: half of what is free)")
	cmd.Flags().Var(atLeast(1, &w.limits.Workers), "workers", "use `N` cores (default: all)")
	w.addTimeoutFlag(cmd)
}

func (w *work) addSamplingFlags(cmd *cobra.Command) {
	cmd.Flags().Var(atLeast(1, &w.sampling.Runs), "runs", fmt.Sprintf("try `N` schedules (default %d, fewer if they are long)", verify.DefaultRuns))
	cmd.Flags().Int64Var(&w.sampling.Seed, "seed", verify.DefaultSeed, "the `SEED` of the schedules")
}

func (w *work) addShardFlag(cmd *cobra.Command) {
	cmd.Flags().Var(parsed[verify.Shard]{&w.sampling.Shard, verify.ParseShard}, "shard", "do only part `I/N` of the work, with I from 1 to N")
}

// leastMemory is what the program needs before any search.
const leastMemory = 32 << 20

// do runs a job within the timeout, with its progress on a terminal.
func do[T any](cmd *cobra.Command, w *work, job func(ctx context.Context) (T, error)) (T, error) {
	ctx := cmd.Context()
	if w.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, w.timeout)
		defer cancel()
	}
	// The search counts what it keeps. This keeps its garbage within the limit too.
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(max(w.limits.Filled().Memory, leastMemory)))
	report, stop := showProgress(cmd.ErrOrStderr())
	defer stop()
	w.limits.Progress, w.sampling.Progress = report, report
	return job(ctx)
}

// refuseUnused names a flag that was given, but would do nothing.
func refuseUnused(cmd *cobra.Command, reason string, flags ...string) error {
	if at := slices.IndexFunc(flags, cmd.Flags().Changed); at >= 0 {
		return fmt.Errorf("--%s %s", flags[at], reason)
	}
	return nil
}
