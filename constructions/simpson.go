package constructions

import "github.com/flicker-testbed/flicker/registers"

// Simpson (1990) builds an SWSR register from two pairs of slots. Control bits
// steer the writer away from the slot that is being read. The slots are always
// safe registers; only the control bits are built on the base.
func Simpson(m *registers.Memory, spec registers.Spec) registers.Register {
	return fourSlots(m, m, spec, registers.Always(registers.Safe))
}

func fourSlots(slots, control *registers.Memory, spec registers.Spec, slotOptions ...registers.Option) registers.Register {
	requireOneWriter(control, spec, "simpson")
	requireOneReader(control, spec, "simpson")
	reader := otherReaders(spec)
	var data [2][2]registers.Int
	var slot [2]registers.Register
	for pair := range 2 {
		for index := range 2 {
			data[pair][index] = slots.Declare(part(spec, indexed("data", pair, index), reader...), slotOptions...)
		}
	}
	for pair := range 2 {
		slot[pair] = declareRemembered(control, bitPart(spec, indexed("slot", pair), 0, reader...))
	}
	latest := control.Declare(bitPart(spec, "latest", 0, reader...))
	reading := control.Declare(backBit(spec, "reading"))
	return letWriterRead(control, spec, accessors{
		write: func(p *registers.Process, x int) {
			pair := 1 - reading.Read(p)
			index := 1 - slot[pair].Read(p)
			data[pair][index].Write(p, x)
			slot[pair].Write(p, index)
			latest.Write(p, pair)
		},
		read: func(p *registers.Process) int {
			pair := latest.Read(p)
			reading.Write(p, pair)
			return data[pair][slot[pair].Read(p)].Read(p)
		},
	})
}
