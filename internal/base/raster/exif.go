package raster

import (
	"bytes"
	"encoding/binary"
)

// An orientation says how to turn a stored picture upright: transpose it first, then mirror it.
type orientation struct{ transposed, mirrorX, mirrorY bool }

// orientations is indexed by the value of EXIF's Orientation tag.
var orientations = [...]orientation{
	2: {mirrorX: true},
	3: {mirrorX: true, mirrorY: true},
	4: {mirrorY: true},
	5: {transposed: true},
	6: {transposed: true, mirrorX: true},
	7: {transposed: true, mirrorX: true, mirrorY: true},
	8: {transposed: true, mirrorY: true},
}

// exifPrefix starts the EXIF data of a JPEG file. Some programs copy it into PNG files too.
const exifPrefix = "Exif\x00\x00"

// exifOrientation finds the Orientation tag in the first directory of EXIF data. Data that cannot
// be read leaves the picture as it is stored, which is how viewers show it.
func exifOrientation(exif []byte) orientation {
	const (
		orientationTag = 0x0112
		longType       = 4
		headerBytes    = 8  // the byte order, 42 and the directory's offset
		countBytes     = 2  // a directory starts with its number of entries
		entryBytes     = 12 // a tag, a type, a count and a value
	)
	exif = bytes.TrimPrefix(exif, []byte(exifPrefix))
	if len(exif) < headerBytes {
		return orientation{}
	}
	var order binary.ByteOrder = binary.BigEndian
	if exif[0] == 'I' {
		order = binary.LittleEndian
	}
	offset := int64(order.Uint32(exif[4:]))
	if offset+countBytes > int64(len(exif)) {
		return orientation{}
	}
	entry := exif[offset+countBytes:]
	for n := order.Uint16(exif[offset:]); n > 0 && len(entry) >= entryBytes; n-- {
		value := uint32(order.Uint16(entry[8:]))
		if order.Uint16(entry[2:]) == longType {
			value = order.Uint32(entry[8:])
		}
		if order.Uint16(entry) == orientationTag && value < uint32(len(orientations)) {
			return orientations[value]
		}
		entry = entry[entryBytes:]
	}
	return orientation{}
}
