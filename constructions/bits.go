package constructions

import "github.com/flicker-testbed/flicker/registers"

// RegularBit (Lamport, 1986) writes a safe bit only to change it, so that
// either value that an overlapping read may return is the old or the new one.
func RegularBit(m *registers.Memory, spec registers.Spec) registers.Register {
	requireOneWriter(m, spec, "regular-bit")
	requireBit(m, spec, "regular-bit")
	bit := declareRemembered(m, bitPart(spec, "bit", spec.Initial, otherReaders(spec)...))
	return accessors{
		read: bit.Read,
		write: func(p *registers.Process, b int) {
			if b != bit.Read(p) {
				bit.Write(p, b)
			}
		},
	}
}

// Tromp (1989) builds an SWSR bit from three safe ones. One holds the value.
// The writer makes the other two differ to announce a change, and the reader
// makes them equal to acknowledge it.
func Tromp(m *registers.Memory, spec registers.Spec) registers.Register {
	return tromp(m, spec, trompVariant{name: "tromp", rereads: true})
}

// TrompShort is [Tromp] without the reader's last look at the value.
func TrompShort(m *registers.Memory, spec registers.Spec) registers.Register {
	return tromp(m, spec, trompVariant{name: "tromp-short"})
}

type trompVariant struct {
	name    string
	rereads bool
}

func tromp(m *registers.Memory, spec registers.Spec, variant trompVariant) registers.Register {
	requireOneWriter(m, spec, variant.name)
	requireOneReader(m, spec, variant.name)
	requireBit(m, spec, variant.name)
	readThrice := spec
	readThrice.Reads *= 3
	v := declareRemembered(m, bitPart(readThrice, "v", spec.Initial, otherReaders(spec)...))
	w := declareRemembered(m, bitPart(readThrice, "w", 0, otherReaders(spec)...))
	r := declareRemembered(m, backBit(spec, "r"))
	kept := m.Private(spec.Initial)
	return letWriterRead(m, spec, accessors{
		write: func(p *registers.Process, b int) {
			if b == v.Read(p) {
				return
			}
			v.Write(p, b)
			if r.Read(p) == w.Read(p) {
				w.Write(p, 1-w.Read(p))
			}
		},
		read: func(p *registers.Process) int {
			if w.Read(p) == r.Read(p) {
				return kept.Get(p)
			}
			x := v.Read(p)
			if w.Read(p) != r.Read(p) {
				r.Write(p, 1-r.Read(p))
			}
			kept.Set(p, v.Read(p))
			if w.Read(p) == r.Read(p) {
				return kept.Get(p)
			}
			if variant.rereads {
				kept.Set(p, v.Read(p))
			}
			return x
		},
	})
}
