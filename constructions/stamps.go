package constructions

import (
	"fmt"

	"github.com/flicker-testbed/flicker/registers"
)

// stamping packs a stamp, a writer's rank and a value into one number, so that
// the newer is the larger. Only the initial value has stamp 0, and it packs to
// 0: a unary register below pays a bit for every number.
type stamping struct {
	values, initial int
	last            int   // the highest stamp that the workload needs
	writers         []int // by rank; nil where a register's place tells who wrote it
}

func (s stamping) ranks() int { return max(len(s.writers), 1) }

func (s stamping) pack(stamp, rank, value int) int {
	return 1 + ((stamp-1)*s.ranks()+rank)*s.values + value
}

func (s stamping) stamp(packed int) int {
	if packed == 0 {
		return 0
	}
	return (packed-1)/s.values/s.ranks() + 1
}

func (s stamping) value(packed int) int {
	if packed == 0 {
		return s.initial
	}
	return (packed - 1) % s.values
}

func (s stamping) show(packed int) string {
	if packed == 0 || len(s.writers) == 0 {
		return fmt.Sprintf("(#%d, %d)", s.stamp(packed), s.value(packed))
	}
	return fmt.Sprintf("(#%d, P%d, %d)", s.stamp(packed), s.writers[(packed-1)/s.values%s.ranks()], s.value(packed))
}

// declare declares a register of packed values, with the name and users of spec.
func (s stamping) declare(m *registers.Memory, spec registers.Spec) registers.Int {
	spec.Max, spec.Initial = s.last*s.ranks()*s.values, 0
	return m.Declare(spec, registers.Bounded(), registers.Format(s.show))
}

func stampingFor(spec registers.Spec) stamping {
	return stamping{values: spec.Max + 1, initial: spec.Initial, last: len(spec.Writers) * spec.Writes}
}

// Stamped builds an SWSR register by numbering the writes. The reader keeps the
// newest that it has seen, and so never goes back to an older one.
func Stamped(m *registers.Memory, spec registers.Spec) registers.Register {
	requireOneWriter(m, spec, "stamped")
	requireOneReader(m, spec, "stamped")
	stamps := stampingFor(spec)
	pair := stamps.declare(m, part(spec, "pair", otherReaders(spec)...))
	written, newest := m.Private(0), m.Private(0)
	return letWriterRead(m, spec, accessors{
		write: func(p *registers.Process, value int) {
			written.Set(p, written.Get(p)+1)
			pair.Write(p, stamps.pack(written.Get(p), 0, value))
		},
		read: func(p *registers.Process) int {
			newest.Set(p, max(newest.Get(p), pair.Read(p)))
			return stamps.value(newest.Get(p))
		},
	})
}
