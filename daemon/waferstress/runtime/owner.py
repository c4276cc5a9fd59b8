"""Under sudo, act as the service's own user."""

import os
import sys
from pathlib import Path


def become_owner(folder: Path) -> None:
    """If we are root, become the folder's owner and go there. Files that root made would stop the service later."""
    folder = next(path for path in (folder, *folder.parents) if path.exists())
    if sys.platform == "win32" or os.geteuid() != 0 or (owner := folder.stat()).st_uid == 0:
        return
    import pwd

    try:
        user = pwd.getpwuid(owner.st_uid)
        os.initgroups(user.pw_name, owner.st_gid)
        os.environ["HOME"] = user.pw_dir
    except KeyError:
        os.setgroups([])
    os.chdir(folder)
    os.setgid(owner.st_gid)
    os.setuid(owner.st_uid)
    os.umask(0o022)
