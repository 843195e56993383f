package props_test

import (
	"slices"
	"testing"

	"github.com/leanovate/gopter"
	"github.com/leanovate/gopter/prop"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flicker-testbed/flicker/algorithms"
	"github.com/flicker-testbed/flicker/props"
	"github.com/flicker-testbed/flicker/registers"
)

func parameters(tests int) *gopter.TestParameters {
	p := gopter.DefaultTestParametersWithSeed(1)
	p.MinSuccessfulTests = tests
	return p
}

func TestAPropertyFailsWithItsTimeline(t *testing.T) {
	t.Parallel()
	result := props.Lock(algorithms.Peterson).Property().Check(parameters(100))
	require.Equal(t, gopter.TestFailed, result.Status)
	assert.Contains(t, result.Labels[0], "violated in 14 steps")
	assert.Equal(t, gopter.TestError, props.Lock(nil).Property().Check(parameters(1)).Status)
}

func TestGopterShrinksASchedule(t *testing.T) {
	t.Parallel()
	test := props.Lock(algorithms.Peterson)
	result := prop.ForAll(func(s props.Schedule) bool {
		run, err := test.Run(s)
		return err == nil && run.Passed()
	}, test.Schedules()).Check(parameters(2000))
	require.Equal(t, gopter.TestFailed, result.Status)
	assert.Positive(t, result.Args[0].Shrinks)
	run, err := test.Run(result.Args[0].Arg.(props.Schedule))
	require.NoError(t, err)
	assert.Regexp(t, `violated in [12]\d steps`, run.String())
}

func bare(m *registers.Memory, spec registers.Spec) registers.Register {
	spec.Name = "bare"
	return m.Declare(spec)
}

// This ties the two halves together: what the registers may do, and what porcupine's grades allow.
func TestABareRegisterReachesItsGradeAndNoHigher(t *testing.T) {
	t.Parallel()
	grades := []string{"none", "safe", "regular", "atomic"}
	for _, semantics := range []registers.Semantics{registers.Safe, registers.Regular, registers.Atomic} {
		for _, writers := range []int{1, 2, 3} {
			test := props.Register(bare, props.Over(semantics), props.Writers(writers), props.Readers(2), props.Values(4))
			own, lowest := slices.Index(grades, semantics.String()), len(grades)
			result := prop.ForAllNoShrink(func(s props.Schedule) (bool, error) {
				run, err := test.Run(s)
				if err != nil {
					return false, err
				}
				lowest = min(lowest, slices.Index(grades, run.Grade))
				return lowest >= own, nil
			}, test.Schedules()).Check(parameters(1500))
			assert.True(t, result.Passed(), "%s with %d writers: %v", semantics, writers, result.Error)
			assert.Equal(t, own, lowest, "%s with %d writers", semantics, writers)
		}
		result, err := props.Register(bare, props.Over(semantics), props.Writers(2), props.Readers(2), props.Ops(1), props.Values(4)).Prove(t.Context())
		require.NoError(t, err)
		assert.Equal(t, semantics.String(), result.Grade)
	}
}
