within GridConverter.Interfaces;
partial model PartialGrid "Source whose voltage at the start is known in advance"
  extends PartialSource;
  parameter Units.Voltage vStart[3] "Phase voltages at the start";
  annotation(
    Documentation(info = "<html>
<p>The source of a plant. It tells the plant to which voltage to charge its capacitors.</p>
</html>"));
end PartialGrid;
