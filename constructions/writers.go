package constructions

import (
	"slices"

	"github.com/flicker-testbed/flicker/registers"
)

// MultiWriter (after Vitányi and Awerbuch) gives each writer an SWMR register.
// A write stamps its value above all that it sees, and a read returns the value
// with the highest stamp. Of equal stamps, the higher process wins.
func MultiWriter(m *registers.Memory, spec registers.Spec) registers.Register {
	stamps := stampingFor(spec)
	cell := make([]registers.Register, len(spec.Writers))
	for k, writer := range spec.Writers {
		readers := without(users(spec), writer)
		own := registers.Spec{
			Name:    indexed("cell", writer),
			Writers: []int{writer}, Writes: spec.Writes,
			Readers: readers, Reads: operations(spec, readers...),
		}
		cell[k] = remember(m, own, stamps.declare(m, own))
	}
	return accessors{
		write: func(p *registers.Process, value int) {
			highest := 0
			for k := range cell {
				highest = max(highest, stamps.stamp(cell[k].Read(p)))
				p.At("highest", k, highest)
			}
			cell[slices.Index(spec.Writers, p.ID())].Write(p, stamps.pack(highest+1, 0, value))
		},
		read: func(p *registers.Process) int {
			newest := 0
			for k := range cell {
				if seen := cell[k].Read(p); stamps.stamp(seen) >= stamps.stamp(newest) {
					newest = seen
				}
				p.At("newest", k, newest)
			}
			return stamps.value(newest)
		},
	}
}

// VitanyiAwerbuch (Vitányi and Awerbuch, 1986) builds an MWMR register from a
// matrix of SWSR ones. Every operation reads its column, and writes the newest
// value to its row; a write puts in its own value, under a higher stamp.
func VitanyiAwerbuch(m *registers.Memory, spec registers.Spec) registers.Register {
	stamps := stampingFor(spec)
	stamps.writers = spec.Writers
	matrix := declareGossip(m, spec, stamps, "cell", users(spec))
	return accessors{
		write: func(p *registers.Process, value int) {
			highest := stamps.stamp(matrix.collect(p, 0))
			matrix.tell(p, stamps.pack(highest+1, slices.Index(spec.Writers, p.ID()), value))
		},
		read: func(p *registers.Process) int {
			newest := matrix.collect(p, 0)
			matrix.tell(p, newest)
			return stamps.value(newest)
		},
	}
}

// Locked builds an MWMR register by holding a test-and-set lock through each
// operation. None overlap, at the price that each may have to wait.
func Locked(m *registers.Memory, spec registers.Spec) registers.Register {
	held := m.Bit("held", registers.ReadModifyWrite())
	data := m.Declare(part(spec, "data", spec.Readers...))
	return accessors{
		write: func(p *registers.Process, value int) {
			p.Await(func() bool { return !held.Swap(p, true) })
			data.Write(p, value)
			held.Write(p, false)
		},
		read: func(p *registers.Process) int {
			p.Await(func() bool { return !held.Swap(p, true) })
			value := data.Read(p)
			held.Write(p, false)
			return value
		},
	}
}
