# The authors and the title of each paper, for the front page. One that is not listed goes by its chapter's title.
two_sex:
  authors: Okolo and Abu
  title: On a Two-Sex Model for Gonorrhea Transmission Dynamics Incorporating Treatment and Condom Use
passive_immunity:
  authors: Omenyi, Ezaka, Adagba, Ozoigbo and Elebute
  title: A sensitivity analysis of a gonorrhoea dynamics and control model
hiv_tb_malaria:
  authors: Authors not confirmed
  title: "Modeling HIV/AIDS Co Infection with Malaria and Tuberculosis: The role of treatment and counseling"
gonorrhoea_hiv:
  authors: Mushayabasa, Tchuenche, Bhunu and Ngarakana-Gwasira
  title: Modeling gonorrhea and HIV co-interaction
chlamydia_gonorrhoea:
  authors: Chukukere
  title: Mathematical Model and Analysis of Chlamydia and Gonorrhea Co-infection
