"""What the machine has to give."""

from treejoin.solver.model.memory import available_memory


def test_the_default_memory_heeds_control_groups(tmp_path):
    files = {
        "proc/meminfo": "MemAvailable: 8000000 kB\n",
        "proc/self/cgroup": "0::/outer/inner\n",
        "sys/fs/cgroup/outer/inner/memory.max": "max\n",
        "sys/fs/cgroup/outer/inner/memory.current": "5\n",
        "sys/fs/cgroup/outer/memory.max": "900000000\n",
        "sys/fs/cgroup/outer/memory.current": "300000000\n",
        "sys/fs/cgroup/outer/memory.stat": "inactive_file 60000000\nactive_file 40000000\n",
        "sys/fs/cgroup/memory/memory.limit_in_bytes": "50000000\n",
        "sys/fs/cgroup/memory/memory.usage_in_bytes": "10000000\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert available_memory(tmp_path) == 700_000_000
    (tmp_path / "sys/fs/cgroup/outer/memory.high").write_text("500000000\n")
    assert available_memory(tmp_path) == 300_000_000
    (tmp_path / "proc/self/cgroup").write_text("3:cpu:/\n4:memory:/gone\n")
    assert available_memory(tmp_path) == 40_000_000
    (tmp_path / "proc/self/cgroup").unlink()
    assert available_memory(tmp_path) == 8_000_000 * 1024
