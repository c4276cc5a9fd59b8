"""Collect scans from the tool itself. The doors are `SerialSettings` and `VisaSettings`, which build the source.

Each line uses only those below it:

    settings                  the keys of a source
    source                    puts a transport and a profile together
    collector, listener       ask for scans, or take what is printed
    conversation, printouts   the questions of a dialect; where a printout begins and ends
    outage                    the waits between tries
    replies                   lines, blocks and marked text
    link                      bounded waits, and one kind of error
    transports/, profile      a library that moves bytes; the words of one instrument
    errors                    what went wrong, in plain words
"""

from waferstress_drivers.instrument.settings import SerialSettings, VisaSettings

__all__ = ["SerialSettings", "VisaSettings"]
