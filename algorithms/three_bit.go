package algorithms

import "github.com/flicker-testbed/flicker/registers"

// Lamport3Bit (Lamport, 1986) is [Lamport1Bit] in an order that rotates: the z
// bits of the contenders, taken as a ring, say who comes first.
func Lamport3Bit(m *registers.Memory, n int) Lock {
	return threeBit(m, n, firstOfRing)
}

// Lamport3BitReread is [Lamport3Bit] with z read afresh for each comparison, so
// that the comparisons may disagree and leave nobody first.
func Lamport3BitReread(m *registers.Memory, n int) Lock {
	return threeBit(m, n, firstOfRingRereading)
}

func threeBit(m *registers.Memory, n int, first func(p *registers.Process, y, z []registers.Bit) int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	x, y, z := m.Bits("x", n, registers.Owned()), m.Bits("y", n, registers.Owned()), m.Bits("z", n, registers.Owned())
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			y[i].Write(p, true)
		raise:
			x[i].Write(p, true)
		look:
			p.At("look")
			f := first(p, y, z)
			p.At("chosen", f)
			if f == none {
				p.Await(func() bool { x[i].Read(p); return false })
			}
			for j := f; j != i; j = (j + 1) % n {
				if y[j].Read(p) {
					if x[i].Read(p) {
						x[i].Write(p, false)
					}
					goto look
				}
			}
			if !x[i].Read(p) {
				goto raise
			}
			for j := (i + 1) % n; j != f; j = (j + 1) % n {
				if x[j].Read(p) {
					goto look
				}
			}
		},
		Exit: func(p *registers.Process) {
			i := p.ID()
			z[i].Write(p, !z[i].Read(p))
			x[i].Write(p, false)
			y[i].Write(p, false)
		},
	}
}

func firstOfRing(p *registers.Process, y, z []registers.Bit) int {
	var ring []int
	seen := make([]bool, len(z))
	for j := range y {
		if j == p.ID() || y[j].Read(p) {
			ring = append(ring, j)
			seen[j] = z[j].Read(p)
		}
	}
	return tokenHolder(ring, func(j int) bool { return seen[j] })
}

func firstOfRingRereading(p *registers.Process, y, z []registers.Bit) int {
	var ring []int
	for j := range y {
		if j == p.ID() || y[j].Read(p) {
			ring = append(ring, j)
		}
	}
	return tokenHolder(ring, func(j int) bool { return z[j].Read(p) })
}

// tokenHolder is the lowest member if its bit equals the highest one's, and
// otherwise the first whose bit differs from that of the member before it.
func tokenHolder(ring []int, bit func(j int) bool) int {
	before := ring[len(ring)-1]
	for place, j := range ring {
		if same := bit(before) == bit(j); same == (place == 0) {
			return j
		}
		before = j
	}
	return none
}
