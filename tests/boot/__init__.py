"""`make test-boot`: the installer and the units under a booted systemd, in a QEMU guest that has no network.

`story.py` is the test. `disks.py` builds the guest's disks, `guest.py` boots it and runs commands in it, and `lab.py`
feeds it scans and checks the results.
"""
