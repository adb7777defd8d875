"""Runs inside the simulator: cocotbext-axi sends the lines of a job file, and checks those that return."""

import json
import os
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource


def pauses(seed):
    dice = random.Random(seed)
    while True:
        yield from [dice.random() < 0.3] * dice.randint(1, 4)


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def lines_come_back_exact(dut):
    job = json.loads(Path(os.environ["JOB"]).read_text())
    ports = {"clock": dut.aclk, "reset": dut.aresetn, "reset_active_level": False, "byte_lanes": 1}
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), **ports)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), **ports)
    source.set_pause_generator(pauses(1))
    sink.set_pause_generator(pauses(2))
    for name, value in job["ports"].items():
        getattr(dut, name).value = value
    dut.aresetn.value = 0
    Clock(dut.aclk, 10, unit="ns").start(start_high=False)
    await ClockCycles(dut.aclk, 2)
    dut.aresetn.value = 1
    for values in job["setup"]:
        for name, value in values.items():
            getattr(dut, name).value = value
        await RisingEdge(dut.aclk)

    for data, user in job["sent"]:
        await source.send(AxiStreamFrame(data, tuser=user))
    for data, user in job["expected"]:
        line = await sink.recv(compact=False)
        assert (list(line.tdata), line.tuser) == (data, user)
    await ClockCycles(dut.aclk, 100)
    assert sink.empty()
    assert sink.idle()
