package explore

import (
	"slices"

	"github.com/flicker-testbed/flicker/internal/graph"
	"github.com/flicker-testbed/flicker/internal/machine"
	"github.com/flicker-testbed/flicker/internal/program"
)

// table remembers the interpreter's answers, for one goroutine. In the plain
// model a step depends on little: the process's place, one register, and the
// places of those who are writing it. So those bits of a state are the key, and
// the answer is the bits that each option flips.
type table struct {
	interpreter *interpreter
	processes   []tableProcess
	entries     []entry
	shift       uint // takes a hash to its first entry
	count       int
	flips       []uint64

	entered, stopped bool // some step that was asked about enters, or reaches the bound

	loaded  [program.MaxProcesses]*footprint
	writing uint64 // the registers that are being written in the loaded state
}

type tableProcess struct {
	shift      uint
	mask       uint64
	footprints []footprint // by place
}

// footprint is what the next step from a place touches. A set of registers is
// the bits of their fields.
type footprint struct {
	key      uint64 // its own place and its register
	touches  uint64
	changes  uint64
	writing  uint64
	critical uint64 // 1 in the critical section
}

type entry struct {
	key        uint64
	process    uint8 // one more than the process; 0 if the entry is free
	enters     bool  // some option enters the critical section
	faults     bool
	stays      bool   // some option changes nothing, and is not among the flips
	first, end uint32 // in flips
}

// tabulates reports whether a table can stand in for the interpreter.
func (l *layout) tabulates() bool {
	return l.words == 1 && !l.timed && l.machine.Buffer == 0 && l.machine.Crashes == 0
}

func newTable(l *layout) *table {
	const firstBits = 8
	t := &table{interpreter: newInterpreter(l), entries: make([]entry, 1<<firstBits), shift: 64 - firstBits}
	for _, p := range l.processes {
		footprints := make([]footprint, len(p.places))
		for i, at := range p.places {
			f := &footprints[i]
			if at.Kind.Accesses() {
				f.touches = l.registers[at.Register].bits()
			}
			if at.Kind != program.Read {
				f.changes = f.touches
			}
			if at.phase > 0 {
				f.writing = f.touches
			}
			if at.Section == program.Critical {
				f.critical = 1
			}
			f.key = p.place.bits() | f.touches
		}
		t.processes = append(t.processes, tableProcess{p.place.shift, p.place.mask, footprints})
	}
	return t
}

// load gives the number of processes in the critical section.
func (t *table) load(state uint64) (critical uint64) {
	var writing uint64
	for id := range t.processes {
		p := &t.processes[id]
		f := &p.footprints[state>>(p.shift&63)&p.mask]
		t.loaded[id%program.MaxProcesses], writing, critical = f, writing|f.writing, critical+f.critical
	}
	t.writing = writing
	return critical
}

// step gives the options of a process in the loaded state.
func (t *table) step(state uint64, process int) *entry {
	f := t.loaded[process%program.MaxProcesses]
	relevant := f.key
	if t.writing&f.touches != 0 {
		for _, other := range t.loaded[:len(t.processes)] {
			if other.writing == f.touches {
				relevant |= other.key // no writer is at place 0, so one that is masked out cannot pass for one
			}
		}
	}
	e := t.entry(state&relevant, uint8(process+1))
	if e.process == 0 {
		return t.learn(state, state&relevant, process)
	}
	return e
}

// entry gives the entry of a key, or the free one where it belongs.
func (t *table) entry(key uint64, process uint8) *entry {
	for at := (key*0x9e3779b97f4a7c15 ^ key>>17 + uint64(process)) * 0xd6e8feb86659fd93 >> (t.shift & 63); ; at = (at + 1) & uint64(len(t.entries)-1) {
		if e := &t.entries[at]; e.key == key && e.process == process || e.process == 0 {
			return e
		}
	}
}

func (t *table) learn(state, key uint64, process int) *entry {
	learnt := entry{key: key, process: uint8(process + 1), first: uint32(len(t.flips))}
	t.interpreter.load([]uint64{state})
	t.interpreter.steps(machine.Run.As(process), func(o outcome) {
		at := t.interpreter.at(o.state, process)
		learnt.enters = learnt.enters || at.Section == program.Critical
		learnt.faults = learnt.faults || at.Kind == program.Faulted
		t.entered, t.stopped = t.entered || learnt.enters, t.stopped || at.Kind == program.Stopped
		if flip := o.state[0] ^ state; flip == 0 {
			learnt.stays = true
		} else if recent := t.flips[max(int(learnt.first), len(t.flips)-64):]; !slices.Contains(recent, flip) {
			t.flips = append(t.flips, flip)
		}
	})
	learnt.end = uint32(len(t.flips))
	if t.count++; 4*t.count > len(t.entries) { // sparse, since a collision is a mispredicted branch
		old := t.entries
		t.entries, t.shift = make([]entry, 2*len(old)), t.shift-1
		for _, e := range old {
			if e.process != 0 {
				*t.entry(e.key, e.process) = e
			}
		}
	}
	e := t.entry(key, learnt.process)
	*e = learnt
	return e
}

func (t *table) bytes() int64 { return 24*int64(len(t.entries)) + 8*int64(cap(t.flips)) }

// expand is a graph.Expander whose labels are actors.
func (t *table) expand(words []uint64, out *graph.Successors) {
	state := words[0]
	t.load(state)
	for process := range t.processes {
		e, label := t.step(state, process), graph.Label(machine.Run.As(process))
		if e.stays {
			out.Words, out.Labels = append(out.Words, state), append(out.Labels, label)
		}
		for _, flip := range t.flips[e.first:e.end] {
			out.Words, out.Labels = append(out.Words, state^flip), append(out.Labels, label)
		}
	}
}

func (l *layout) newExpander() graph.Expander {
	if l.tabulates() {
		return newTable(l).expand
	}
	return newInterpreter(l).expand
}
