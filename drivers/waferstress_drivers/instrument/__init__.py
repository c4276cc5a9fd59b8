"""Collect scans from the tool itself. The doors are `SerialSettings` and `VisaSettings`, which build the source.

Each line uses only those below it:

    settings                  the keys of a source
    source                    puts a transport and a profile together
    collector, listener       ask for scans, or take what is printed
    conversation, outage      the questions of a dialect; the waits between tries
    replies                   lines, blocks and marked text
    link                      bounded waits, and one kind of error
    transports/, profile      a library that moves bytes; the words of one instrument
    errors                    what went wrong, in plain words
"""

from waferstress_drivers.instrument.settings import SerialSettings, VisaSettings

__all__ = ["SerialSettings", "VisaSettings"]
