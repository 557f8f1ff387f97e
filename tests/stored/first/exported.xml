<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model name="SIS with vaccination">
    <annotation>
      <epiaudit xmlns="urn:epiaudit:model:1">{"source": "An example; all values are ours.", "time_unit": "year", "infected": ["I"], "new_infections": {"I": "lambda*(S + (1 - epsilon)*V)"}, "disease_free": {"S": "Lambda/(phi + mu)"}, "parameters": {"Lambda": "10", "mu": "1/70", "phi": "0.1", "gamma": "2", "beta": {"value": "6", "meaning": "contact rate", "unit": "per year"}, "epsilon": {"value": "0.9", "origin": "assumed", "range": ["0", "1"]}}, "initial": {"S": "690", "I": {"value": "10", "origin": "assumed"}}, "observables": []}</epiaudit>
    </annotation>
    <listOfCompartments>
      <compartment id="population" size="1" spatialDimensions="3" constant="true" />
    </listOfCompartments>
    <listOfSpecies>
      <species id="S" compartment="population" initialAmount="690.0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false" />
      <species id="V" compartment="population" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false" />
      <species id="I" compartment="population" initialAmount="10.0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false" />
    </listOfSpecies>
    <listOfParameters>
      <parameter id="Lambda" value="10.0" constant="true" />
      <parameter id="mu" value="0.014285714285714285" constant="true" />
      <parameter id="phi" value="0.1" constant="true" />
      <parameter id="gamma" value="2.0" constant="true" />
      <parameter id="beta" name="contact rate" value="6.0" constant="true" />
      <parameter id="epsilon" value="0.9" constant="true" />
      <parameter id="N" constant="false" />
      <parameter id="lambda" constant="false" />
    </listOfParameters>
    <listOfRules>
      <assignmentRule variable="N">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <plus />
            <ci>S</ci>
            <ci>V</ci>
            <ci>I</ci>
          </apply>
        </math>
      </assignmentRule>
      <assignmentRule variable="lambda">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <divide />
            <apply>
              <times />
              <ci>beta</ci>
              <ci>I</ci>
            </apply>
            <ci>N</ci>
          </apply>
        </math>
      </assignmentRule>
      <rateRule variable="S">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <plus />
            <ci>Lambda</ci>
            <apply>
              <minus />
              <apply>
                <times />
                <ci>lambda</ci>
                <ci>S</ci>
              </apply>
            </apply>
            <apply>
              <times />
              <ci>gamma</ci>
              <ci>I</ci>
            </apply>
            <apply>
              <minus />
              <apply>
                <times />
                <apply>
                  <plus />
                  <ci>phi</ci>
                  <ci>mu</ci>
                </apply>
                <ci>S</ci>
              </apply>
            </apply>
          </apply>
        </math>
      </rateRule>
      <rateRule variable="V">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <plus />
            <apply>
              <times />
              <ci>phi</ci>
              <ci>S</ci>
            </apply>
            <apply>
              <minus />
              <apply>
                <times />
                <apply>
                  <plus />
                  <cn>1.0</cn>
                  <apply>
                    <minus />
                    <ci>epsilon</ci>
                  </apply>
                </apply>
                <ci>lambda</ci>
                <ci>V</ci>
              </apply>
            </apply>
            <apply>
              <minus />
              <apply>
                <times />
                <ci>mu</ci>
                <ci>V</ci>
              </apply>
            </apply>
          </apply>
        </math>
      </rateRule>
      <rateRule variable="I">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <plus />
            <apply>
              <times />
              <ci>lambda</ci>
              <apply>
                <plus />
                <ci>S</ci>
                <apply>
                  <times />
                  <apply>
                    <plus />
                    <cn>1.0</cn>
                    <apply>
                      <minus />
                      <ci>epsilon</ci>
                    </apply>
                  </apply>
                  <ci>V</ci>
                </apply>
              </apply>
            </apply>
            <apply>
              <minus />
              <apply>
                <times />
                <apply>
                  <plus />
                  <ci>gamma</ci>
                  <ci>mu</ci>
                </apply>
                <ci>I</ci>
              </apply>
            </apply>
          </apply>
        </math>
      </rateRule>
    </listOfRules>
  </model>
</sbml>
