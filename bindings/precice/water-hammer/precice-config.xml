<?xml version="1.0" encoding="UTF-8" ?>
<precice-configuration>
  <log>
    <sink filter="%Severity% > info" />
  </log>

  <data:scalar name="Pressure" />
  <data:vector name="Velocity" />

  <mesh name="Upstream-Mesh" dimensions="2">
    <use-data name="Pressure" />
    <use-data name="Velocity" />
  </mesh>

  <mesh name="Downstream-Mesh" dimensions="2">
    <use-data name="Pressure" />
    <use-data name="Velocity" />
  </mesh>

  <participant name="Upstream">
    <provide-mesh name="Upstream-Mesh" />
    <receive-mesh name="Downstream-Mesh" from="Downstream" />
    <read-data name="Pressure" mesh="Upstream-Mesh" />
    <write-data name="Velocity" mesh="Upstream-Mesh" />
    <mapping:nearest-neighbor direction="read" from="Downstream-Mesh" to="Upstream-Mesh" constraint="consistent" />
  </participant>

  <participant name="Downstream">
    <provide-mesh name="Downstream-Mesh" />
    <receive-mesh name="Upstream-Mesh" from="Upstream" />
    <read-data name="Velocity" mesh="Downstream-Mesh" />
    <write-data name="Pressure" mesh="Downstream-Mesh" />
    <mapping:nearest-neighbor direction="read" from="Upstream-Mesh" to="Downstream-Mesh" constraint="consistent" />
  </participant>

  <m2n:sockets acceptor="Upstream" connector="Downstream" network="lo" />

  <coupling-scheme:serial-implicit>
    <participants first="Upstream" second="Downstream" />
    <max-time value="0.25" />
    <time-window-size value="2.5e-4" />
    <exchange data="Velocity" mesh="Upstream-Mesh" from="Upstream" to="Downstream" initialize="true" />
    <exchange data="Pressure" mesh="Downstream-Mesh" from="Downstream" to="Upstream" initialize="true" />
    <max-iterations value="30" />
    <absolute-convergence-measure data="Pressure" mesh="Downstream-Mesh" limit="1" strict="true" />
    <acceleration:constant>
      <relaxation value="0.5" />
    </acceleration:constant>
  </coupling-scheme:serial-implicit>
</precice-configuration>
