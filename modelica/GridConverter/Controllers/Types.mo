within GridConverter.Controllers;
package Types "The choices of the blocks"
  extends Icons.Package;
  type Active = enumeration(
    Power "Active power at the PCC in W; positive is export",
    Current "Peak grid current along the PCC voltage in A",
    DCVoltage "DC voltage in V") "What the active reference stands for";
  type Reactive = enumeration(
    Power "Reactive power at the PCC in var",
    Current "Peak grid current across the PCC voltage in A") "What the reactive one stands for";
  type Update = enumeration(
    Single "At the carrier's peaks",
    Double "At its peaks and valleys",
    EverySample "As they arrive") "When the modulator takes new duty ratios";
  type Modulation = enumeration(
    MinMax "That of the duty ratios, which the built-in controllers centre",
    Sine "None",
    Dpwm1 "Clamps the leg of the largest voltage to its rail") "The zero sequence";
end Types;
