import mdcu


def test_generator_follows_table_5_1():
    cases = [mdcu.generate("medium", seed=seed) for seed in range(30)]
    assert {(u.nurses, u.days) for u, _ in cases} == {(n, d) for n in (2, 3, 4) for d in (2, 3)}
    assert {len(listed) for _, listed in cases} <= set(range(300, 401, 10))
    assert {p.infusion_minutes for p in cases[0][1].patients} == {30, 35, 40, 45, 50}
    assert cases[3] == mdcu.generate("medium", seed=3)
