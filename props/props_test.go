package props_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flicker-testbed/flicker/algorithms"
	"github.com/flicker-testbed/flicker/constructions"
	"github.com/flicker-testbed/flicker/history"
	"github.com/flicker-testbed/flicker/props"
	"github.com/flicker-testbed/flicker/registers"
)

// usersTest stands in for the test of a user, whose failing must not fail ours.
type usersTest struct {
	testing.TB
	output          strings.Builder
	failed, skipped bool
	deadline        time.Time
	cleanups        []func()
}

func (u *usersTest) Name() string                      { return "TestMine/case" }
func (u *usersTest) Failed() bool                      { return u.failed }
func (u *usersTest) Skipped() bool                     { return u.skipped }
func (u *usersTest) Cleanup(f func())                  { u.cleanups = append(u.cleanups, f) }
func (u *usersTest) Deadline() (time.Time, bool)       { return u.deadline, !u.deadline.IsZero() }
func (u *usersTest) Logf(format string, args ...any)   { fmt.Fprintf(&u.output, format+"\n", args...) }
func (u *usersTest) Errorf(format string, args ...any) { u.failed = true; u.Logf(format, args...) }
func (u *usersTest) Fatalf(format string, args ...any) { u.Errorf(format, args...); runtime.Goexit() }
func (u *usersTest) Skipf(format string, args ...any) {
	u.skipped = true
	u.Logf(format, args...)
	runtime.Goexit()
}

func asUser(t *testing.T, test func(u *usersTest)) *usersTest {
	t.Helper()
	u, done := &usersTest{TB: t}, make(chan struct{})
	go func() {
		defer close(done)
		test(u)
	}()
	<-done
	for _, cleanup := range slices.Backward(u.cleanups) {
		cleanup()
	}
	return u
}

func (u *usersTest) passed(says ...string) { u.Helper(); u.ended(false, says) }
func (u *usersTest) fails(says ...string)  { u.Helper(); u.ended(true, says) }

func (u *usersTest) ended(failed bool, says []string) {
	u.Helper()
	assert.Equal(u.TB, failed, u.failed, u.output.String())
	for _, words := range says {
		assert.Contains(u.TB, strings.Join(strings.Fields(u.output.String()), " "), words)
	}
}

func TestOneLineEach(t *testing.T) {
	t.Parallel()
	assert.Positive(t, props.Sample(t, algorithms.Bakery, props.Processes(5), props.Runs(200)).OverlappingReads)
	assert.Equal(t, "S", props.Prove(t, algorithms.Peterson, props.Set("turn", registers.Atomic)).Grade)
	assert.Equal(t, 20, props.SampleRegister(t, constructions.MWMRFromSafeBits, props.Runs(20)).Histories)
	assert.Equal(t, "regular", props.ProveRegister(t, constructions.HelpingSilent, props.AtLeast(history.Regular)).Grade)
	assert.Equal(t, props.NotFound, props.SampleObject(t, constructions.TreiberStack, constructions.StackModel(), props.Runs(100)).Verdicts[props.Linearizability])
	assert.Equal(t, props.Holds, props.ProveObject(t, constructions.TreiberStack, constructions.StackModel(), props.Ops(1), props.Crashes(1)).Verdicts[props.WaitFreedom])
	assert.True(t, props.Sample(t, algorithms.Peterson, props.BuiltBy(constructions.MWMRFromSafeBits), props.Runs(20)).Bounded)
	assert.Equal(t, 50, props.Sample(t, algorithms.Dekker, props.Runs(100), props.Shard(2, 2), props.Seed(9)).Runs)
}

func TestOptionsReachTheModel(t *testing.T) {
	t.Parallel()
	exclusion := func(lock algorithms.Algorithm, options ...props.Option) props.Verdict {
		result, err := props.Lock(lock, append(options, props.Only(props.MutualExclusion), props.Workers(1))...).Prove(t.Context())
		require.NoError(t, err)
		return result.Verdicts[props.MutualExclusion]
	}
	assert.Equal(t, props.Holds, exclusion(algorithms.Fischer, props.Over(registers.Atomic)))
	assert.Equal(t, props.Violated, exclusion(algorithms.Fischer, props.Over(registers.Atomic), props.Untimed()))
	assert.Equal(t, props.Violated, exclusion(algorithms.Dekker, props.TSO(1), props.Over(registers.Atomic)))
}

// Its operations take one step, and their results are too far apart to guess.
func TestACorrectCounterIsNeverFoundWanting(t *testing.T) {
	t.Parallel()
	counter := func(m *registers.Memory, n, ops int) []constructions.Operation {
		count, done := m.Int("count", 0, n*ops, registers.ReadModifyWrite()), m.Bit("done", registers.Always(registers.Atomic))
		return []constructions.Operation{{Run: func(p *registers.Process) int {
			old := count.Update(p, func(n int) int { return n + 1 })
			if p.ID() == 0 {
				done.Read(p)
			}
			return 100 * old
		}}}
	}
	model := porcupine.Model{Init: counterModel.Init, Step: func(state, _, output any) (bool, any) { return output == state, state.(int) + 100 }}
	states := props.ProveObject(t, counter, model).States
	props.ProveObject(t, counter, model, props.Crashes(1))
	props.SampleObject(t, counter, model, props.Crashes(1), props.Runs(200))
	for limit := states - 6; limit < states; limit++ {
		result, err := props.Object(counter, model, props.MaxStates(limit)).Prove(t.Context())
		require.NoError(t, err)
		assert.Equal(t, props.Undecided, result.Verdicts[props.Linearizability], "with %d states", limit)
	}
}

func TestWeakestTellsDottedNamesApart(t *testing.T) {
	t.Parallel()
	gated := func(m *registers.Memory, _ int) algorithms.Lock {
		turn, flag := m.Int("gate.turn", 0, 1), m.Bits("gate", 2)
		return algorithms.Lock{
			Enter: func(p *registers.Process) {
				i := p.ID()
				flag[i].Write(p, true)
				turn.Write(p, i)
				p.Await(func() bool { return !flag[1-i].Read(p) || turn.Read(p) != i })
			},
			Exit: func(p *registers.Process) { flag[p.ID()].Write(p, false) },
		}
	}
	assert.Equal(t, []props.Memory{{Registers: map[string]registers.Semantics{"gate": registers.Safe, "gate.turn": registers.Atomic}}}, props.Weakest(t, gated))
}

func TestWeakest(t *testing.T) {
	t.Parallel()
	want := []props.Memory{{Registers: map[string]registers.Semantics{"flag": registers.Safe, "turn": registers.Atomic}}}
	assert.Equal(t, want, props.Weakest(t, algorithms.Peterson))
	assert.Equal(t, want, props.SampleWeakest(t, algorithms.Peterson, props.Runs(500)))
	fences := props.Weakest(t, algorithms.Dekker, props.TSO(2))[0].Fences
	assert.Len(t, fences, 2)
	props.Prove(t, algorithms.Dekker, props.TSO(2), props.FenceAfter(fences...))
	asUser(t, func(u *usersTest) { props.Weakest(u, algorithms.Attempt2) }).fails("No memory is strong enough")
}

func TestAFailureIsSavedAndRunFirst(t *testing.T) {
	t.Chdir(t.TempDir())
	sample := func(lock algorithms.Algorithm, options ...props.Option) *usersTest {
		return asUser(t, func(u *usersTest) {
			props.Sample(u, lock, append([]props.Option{props.Name("mine"), props.Runs(500)}, options...)...)
		})
	}
	// Users keep these files, so the name must stay.
	file := filepath.Join("testdata", "flicker", "TestMine", "case", "mine-a4b6ffa5.json")
	sample(algorithms.Peterson).fails("flickers", "go test -run '^TestMine$/^case$'", "saved in "+file)
	sample(algorithms.Peterson, props.Runs(1), props.Seed(4)).fails("This is the failure saved in " + file)
	sample(algorithms.Anderson).fails(file+" no longer fits mine: at step", "no violation found")
	if !testing.Short() { // a short test may leave out the call that a file is for
		sample(algorithms.Peterson, props.Over(registers.Atomic)).fails(file + " no longer fits any call")
	}

	saved, err := os.ReadFile(file)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(file, saved[:len(saved)/2], 0o600))
	sample(algorithms.Peterson).fails("damaged", "It was not saved")

	require.NoError(t, os.Remove(file))
	sample(algorithms.Anderson).passed("critical sections")
}

func TestASavedRunThatIsNowHarmlessPasses(t *testing.T) {
	t.Chdir(t.TempDir())
	prove := func(lock algorithms.Algorithm) *usersTest {
		return asUser(t, func(u *usersTest) { props.Prove(u, lock, props.Name("mine"), props.Only(props.MutualExclusion)) })
	}
	prove(func(*registers.Memory, int) algorithms.Lock {
		return algorithms.Lock{Enter: func(*registers.Process) {}, Exit: func(*registers.Process) {}}
	}).fails("violated in 2 steps")
	prove(algorithms.Anderson).passed("is mended", "holds")
}

func TestEachKindOfFailureFailsTheTestTwice(t *testing.T) {
	for says, test := range map[string]func(u *usersTest){
		"repeat for ever":   func(u *usersTest) { props.Prove(u, algorithms.Dekker) },
		"hold off":          func(u *usersTest) { props.Prove(u, algorithms.Anderson, props.Blocking(props.BlockAll)) },
		"New-old inversion": func(u *usersTest) { props.SampleRegister(u, constructions.HelpingSilent, props.Runs(500)) },
		"has crashed":       func(u *usersTest) { props.ProveRegister(u, constructions.Locked, props.Crashes(1)) },
		"allows no order":   func(u *usersTest) { props.SampleObject(u, racyCounter, counterModel, props.Runs(100)) },
	} {
		t.Chdir(t.TempDir())
		asUser(t, test).fails(says, "It is saved in")
		asUser(t, test).fails(says, "This is the failure saved in")
	}
}

func TestAPassThatShowsNothingFails(t *testing.T) {
	shut := func(m *registers.Memory, _ int) algorithms.Lock {
		open := m.Bit("open")
		return algorithms.Lock{Enter: func(p *registers.Process) { p.Await(func() bool { return open.Read(p) }) }, Exit: func(*registers.Process) {}}
	}
	asUser(t, func(u *usersTest) { props.Sample(u, shut, props.Runs(10)) }).fails("NOBODY ENTERED")
	asUser(t, func(u *usersTest) { props.Prove(u, algorithms.Dekker, props.Only(props.FCFS)) }).fails("no doorway")
	asUser(t, func(u *usersTest) { props.Sample(u, algorithms.Dekker, props.Only(props.FCFS), props.Runs(10)) }).fails("no doorway")
	asUser(t, func(u *usersTest) { props.Prove(u, algorithms.Bakery, props.MaxStates(100)) }).fails("undecided", "limit on states")
	asUser(t, func(u *usersTest) { props.Prove(u, algorithms.Bakery, props.MaxMemory(1000)) }).fails("memory limit")
	asUser(t, func(u *usersTest) { props.Prove(u, algorithms.Bakery, props.Timeout(time.Nanosecond)) }).fails("the time ran out")
	asUser(t, func(u *usersTest) {
		u.deadline = time.Now()
		props.Sample(u, algorithms.Bakery)
	}).fails("the time ran out")
}

func TestABoundedProofSaysSo(t *testing.T) {
	asUser(t, func(u *usersTest) { props.Prove(u, algorithms.Bakery, props.Processes(2), props.Bound(3)) }).passed("holds (bounded)", "count past 3")
}

func TestBadOptionsAreErrors(t *testing.T) {
	for says, test := range map[string]*props.Test{
		"Processes needs a positive": props.Lock(algorithms.Bakery, props.Processes(0)),
		"from 1 to 64":               props.Lock(algorithms.Bakery, props.Processes(65)),
		"2 processes":                props.Lock(algorithms.Peterson, props.Processes(3)),
		"Writers does not apply":     props.Lock(algorithms.Bakery, props.Writers(2)),
		"no property of a lock":      props.Lock(algorithms.Bakery, props.Only(props.WaitFreedom)),
		"semantics is nil":           props.Lock(algorithms.Bakery, props.Over(nil)),
		"flag, number":               props.Lock(algorithms.Bakery, props.Set("turn", registers.Safe)),
		"FILE:LINE":                  props.Lock(algorithms.Bakery, props.TSO(1), props.FenceAfter("12")),
		"would follow no write":      props.Lock(algorithms.Bakery, props.TSO(1), props.FenceAfter("bakery.go:1")),
		"does not exist":             props.Lock(algorithms.Bakery, props.Shard(0, 2)),
		"cannot be combined":         props.Lock(algorithms.Bakery, props.TSO(1), props.Over(registers.Regular)),
		"the lock is nil":            props.Lock(nil),
		"the construction is nil":    props.Register(nil),
		"1 writer":                   props.Register(constructions.Tromp, props.Writers(2)),
		"a model with Init":          props.Object(racyCounter, porcupine.Model{}),
		"the model fails":            props.Object(racyCounter, porcupine.Model{Init: counterModel.Init, Step: func(_, _, _ any) (bool, any) { panic("planted") }}),
		"must come from":             {},
	} {
		_, err := test.Prove(t.Context())
		require.ErrorContains(t, err, says)
		_, err = test.Run(props.Schedule{})
		assert.True(t, err != nil || says == "would follow no write" || says == "the model fails", says)
	}
}

func TestResultsAsFilesAndJSON(t *testing.T) {
	t.Parallel()
	page, file := filepath.Join(t.TempDir(), "report.html"), filepath.Join(t.TempDir(), "failure.json")
	test := props.Lock(algorithms.Kessels, props.HTML(page))
	result, err := test.Prove(t.Context())
	require.NoError(t, err)
	html, err := os.ReadFile(page)
	require.NoError(t, err)
	assert.Contains(t, string(html), "kessels on safe registers")

	text, err := json.Marshal(result)
	require.NoError(t, err)
	assert.Contains(t, string(text), `"algorithm":"kessels"`)

	require.NoError(t, result.Save(file))
	again, err := test.Replay(t.Context(), file)
	require.NoError(t, err)
	assert.Equal(t, props.Violated, again.Verdicts[props.MutualExclusion])
	_, err = props.Lock(algorithms.Bakery).Replay(t.Context(), file)
	assert.ErrorContains(t, err, "is for kessels")
}

func FuzzBakery(f *testing.F) { props.Fuzz(f, algorithms.Bakery) }

func FuzzTromp(f *testing.F) { props.Register(constructions.Tromp).Fuzz(f) }
